//! Names that CAD programs accept.

use rustc_hash::FxHashMap;

const FORBIDDEN: &str = "<>/\\\":;?*|,=`";
/// Leaves room for a number below the limit of 255.
const LONGEST: usize = 240;

/// The names of one table, which must differ by more than their letter case.
#[derive(Default)]
pub struct Names {
    /// How often each was asked for, by its upper case.
    taken: FxHashMap<String, u32>,
}

impl Names {
    /// The wanted name, or the nearest that is legal and free.
    pub fn claim(&mut self, wanted: &str) -> String {
        let legal = legal(wanted);
        let mut name = legal.clone();
        while self.taken.contains_key(&name.to_uppercase()) {
            let count = self.taken.entry(legal.to_uppercase()).or_default();
            *count += 1;
            name = format!("{legal}_{count}");
        }
        self.taken.insert(name.to_uppercase(), 1);
        name
    }
}

fn legal(wanted: &str) -> String {
    // What CAD programs make of the names from an external reference when they bind it.
    let bound = wanted.trim().replace('|', "$0$");
    let permitted = |c: char| if c.is_control() || FORBIDDEN.contains(c) { '_' } else { c };
    let name: String = bound.chars().take(LONGEST).map(permitted).collect();
    if name.is_empty() { "_".into() } else { name.trim_end().into() }
}
