//! Figures and outcomes, in words.

use std::fmt;
use std::path::Path;

use stepflow_diagnostic::Effect;

use super::{LossTotal, Outcome, Summary};

/// `1 job`, `2 jobs`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

/// `512 B`, `1.5 MiB`, `4 GiB`.
pub fn size(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).min(4);
    let amount = format!("{:.1}", bytes as f64 / 1024_f64.powi(power as i32));
    let unit = ["B", "KiB", "MiB", "GiB", "TiB"][power as usize];
    format!("{} {unit}", amount.trim_end_matches(".0"))
}

/// Old archives have names in code pages. Their bytes are spelt out, so that no two look alike.
pub fn shown(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks
        .map(|chunk| [chunk.valid(), &chunk.invalid().escape_ascii().to_string()].concat())
        .collect()
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Done => "done",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
        })
    }
}

impl fmt::Display for LossTotal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let effect = match self.effect {
            Effect::Dropped => "dropped",
            Effect::Approximated => "approximated",
        };
        write!(f, "{effect} {} × {}: {}", self.count, self.kind, self.reason)?;
        match self.places.first().and_then(|place| place.line) {
            Some(line) if self.count == 1 => write!(f, " (line {line})"),
            Some(line) => write!(f, " (first at line {line})"),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { done, failed, skipped, .. } = self;
        write!(f, "{}: {done} done, {failed} failed", counted(done + failed + skipped, "job"))?;
        if *skipped > 0 {
            write!(f, ", {skipped} skipped")?;
        }
        Ok(())
    }
}
