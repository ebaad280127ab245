//! Tells the host what was found, as sternly as the tolerance asks.

use rustc_hash::FxHashMap;
use stepflow_plugin::{Context, Diagnostic, Loss, Origin, Severity, Tolerance};

use super::faults::Deviation;
use super::window::Source;

/// How many places a strict reading gives for one kind of fault. A lenient one gives the first.
pub const STRICT_PLACES: u32 = 100;

pub struct Reporter<'a> {
    pub context: &'a Context,
    source: &'a Source<'a>,
    pub tolerance: Tolerance,
    seen: FxHashMap<Deviation, u32>,
}

impl<'a> Reporter<'a> {
    pub fn new(context: &'a Context, source: &'a Source<'a>) -> Self {
        Self { context, source, tolerance: context.tolerance(), seen: FxHashMap::default() }
    }

    pub fn is_strict(&self) -> bool {
        self.tolerance == Tolerance::Strict
    }

    pub fn origin(&self, offset: u64) -> Origin {
        self.source.origin(offset)
    }

    /// Reports something that the standard forbids, with the severity of a lenient reading.
    pub fn forbidden(&self, mut diagnostic: Diagnostic) {
        if self.is_strict() {
            diagnostic.severity = Severity::Error;
        }
        self.context.report(diagnostic);
    }

    pub fn lose(&self, loss: Loss, offset: u64) {
        self.context.lose(loss.at(self.origin(offset)));
    }

    #[cold]
    pub fn deviation(&mut self, deviation: Deviation, offset: u64) {
        if let Some(loss) = deviation.loss() {
            self.lose(loss, offset);
        }
        let places = if self.is_strict() { STRICT_PLACES } else { 1 };
        let seen = self.seen.entry(deviation).or_default();
        if *seen < places {
            *seen += 1;
            if let Some(diagnostic) = deviation.diagnostic() {
                self.forbidden(diagnostic.at(self.origin(offset)));
            }
        }
    }
}
