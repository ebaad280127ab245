//! What a plugin reports, grouped as it comes in, so that no flood can fill the memory.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Effect, Loss, Origin, Place, Severity, shortened};

/// Past these numbers of different messages or losses, further ones are only counted.
const MOST_PER_CODE: usize = 1000;
const MOST_GROUPS: usize = 10_000;
const MOST_PLACES: usize = 20;
const MOST_TEXT_BYTES: usize = 4096;

#[derive(Default)]
pub struct Findings {
    pub diagnostics: Vec<Group<Diagnostic, Sighting>>,
    pub losses: Vec<Group<Loss, Origin>>,
    pub counts: BTreeMap<String, u64>,
    diagnostic_groups: FxHashMap<(Severity, String, String), usize>,
    loss_groups: FxHashMap<(Effect, String, String), usize>,
    groups_per_code: FxHashMap<String, usize>,
}

/// What is particular to one of several diagnostics that say the same.
pub struct Sighting {
    /// The main one.
    pub place: Option<Place>,
    /// The positions of the values that it is about, in the instance at that place.
    pub values: Vec<u32>,
    pub hint: Option<String>,
}

/// Findings that say the same.
pub struct Group<T, P> {
    pub first: T,
    pub count: u64,
    /// Of the first few.
    pub places: Vec<P>,
}

impl Findings {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|group| group.first.is_error())
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.report_values(diagnostic, Vec::new());
    }

    pub fn report_values(&mut self, mut diagnostic: Diagnostic, values: Vec<u32>) {
        [&mut diagnostic.code, &mut diagnostic.message].into_iter().for_each(shorten);
        diagnostic.hint.iter_mut().for_each(shorten);
        diagnostic.places.truncate(MOST_PLACES);
        for place in &mut diagnostic.places {
            if let Place::Source { file, .. } = place {
                shorten(file);
            }
        }
        let places = vec![Sighting {
            place: diagnostic.places.first().cloned(),
            values: values.iter().take(MOST_PLACES).copied().collect(),
            hint: diagnostic.hint.clone(),
        }];
        self.add_diagnostics(Group { first: diagnostic, count: 1, places });
    }

    pub fn lose(&mut self, mut loss: Loss) {
        [&mut loss.kind, &mut loss.reason].into_iter().for_each(shorten);
        if loss.count > 0 {
            let (count, places) = (loss.count, loss.origin.into_iter().collect());
            self.add_losses(Group { first: loss, count, places });
        }
    }

    /// Whether there was room for it.
    pub fn count(&mut self, name: String, amount: u64) -> bool {
        let has_room = self.counts.len() < MOST_GROUPS && name.len() <= MOST_TEXT_BYTES;
        let total = self.counts.entry(name).or_default();
        *total = total.saturating_add(amount);
        has_room
    }

    pub fn join(&mut self, later: Self) {
        later.diagnostics.into_iter().for_each(|group| self.add_diagnostics(group));
        later.losses.into_iter().for_each(|group| self.add_losses(group));
        later.counts.into_iter().for_each(|(name, amount)| _ = self.count(name, amount));
    }

    fn add_diagnostics(&mut self, mut group: Group<Diagnostic, Sighting>) {
        let key = |first: &Diagnostic| (first.severity, first.code.clone(), first.message.clone());
        let first = &mut group.first;
        if !self.diagnostic_groups.contains_key(&key(first)) {
            let is_full = self.diagnostics.len() >= MOST_GROUPS;
            if is_full {
                first.code = "plugin.further".into();
            }
            let of_code = self.groups_per_code.entry(first.code.clone()).or_default();
            *of_code += 1;
            if is_full || *of_code > MOST_PER_CODE {
                (first.message, first.hint) =
                    ("there are further messages of this kind".into(), None);
            }
        }
        add(&mut self.diagnostics, &mut self.diagnostic_groups, key(first), group);
    }

    fn add_losses(&mut self, mut group: Group<Loss, Origin>) {
        let key = |first: &Loss| (first.effect, first.kind.clone(), first.reason.clone());
        let first = &mut group.first;
        if self.losses.len() >= MOST_GROUPS && !self.loss_groups.contains_key(&key(first)) {
            (first.kind, first.reason) =
                ("other".into(), "there are too many kinds to list".into());
        }
        add(&mut self.losses, &mut self.loss_groups, key(first), group);
    }
}

fn add<T, P, K: Eq + Hash>(
    groups: &mut Vec<Group<T, P>>,
    indexes: &mut FxHashMap<K, usize>,
    key: K,
    group: Group<T, P>,
) {
    let index = *indexes.entry(key).or_insert(groups.len());
    let Some(known) = groups.get_mut(index) else { return groups.push(group) };
    known.count = known.count.saturating_add(group.count);
    known.places.extend(group.places.into_iter().take(MOST_PLACES - known.places.len()));
}

fn shorten(text: &mut String) {
    if text.len() > MOST_TEXT_BYTES {
        let fitting = text[..text.floor_char_boundary(MOST_TEXT_BYTES)].chars().count();
        *text = shortened(&text, fitting);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_counted_but_not_kept() {
        let mut findings = Findings::default();
        for line in 0..5000 {
            findings.report(Diagnostic::warning("a.same", "again").at(Origin::Line(line)));
            findings.report(Diagnostic::error("a.varied", format!("number {line}")));
        }
        let groups = &findings.diagnostics;
        assert_eq!(groups.len(), 1 + MOST_PER_CODE + 1);
        assert_eq!((groups[0].count, groups[0].places.len()), (5000, MOST_PLACES));
        assert_eq!(groups.iter().map(|group| group.count).sum::<u64>(), 10_000);
    }
}
