//! What a fault in the file leads to, at each [`Tolerance`].

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use stepflow_plugin::{Context, Diagnostic, Loss, Result, Severity, Tolerance};

/// A file can repeat a fault in every record. The first few say it all.
const MOST_PER_CODE: u32 = 20;

pub struct Faults<'c> {
    context: &'c Context,
    reported: RefCell<FxHashMap<String, u32>>,
}

impl<'c> Faults<'c> {
    pub fn new(context: &'c Context) -> Self {
        Self { context, reported: RefCell::default() }
    }

    /// For what the format allows.
    pub fn mention(&self, diagnostic: Diagnostic) {
        let mut reported = self.reported.borrow_mut();
        let count = reported.entry(diagnostic.code.clone()).or_default();
        *count += 1;
        if *count <= MOST_PER_CODE {
            self.context.report(diagnostic);
        }
    }

    /// For what the format forbids, but has one clear meaning.
    pub fn tolerate(&self, mut diagnostic: Diagnostic) {
        if self.context.tolerance() == Tolerance::Strict {
            diagnostic.severity = Severity::Error;
        }
        self.mention(diagnostic);
    }

    /// For what cannot be read. If this returns `Ok`, the caller leaves it out and goes on.
    pub fn recover(&self, mut error: Diagnostic) -> Result<()> {
        if self.context.tolerance() != Tolerance::Recover {
            return Err(error);
        }
        (error.severity, error.hint) = (Severity::Warning, None);
        self.mention(error);
        Ok(())
    }

    pub fn lose(&self, loss: Loss) {
        self.context.lose(loss);
    }
}

/// Bytes of the file, short enough for a message.
pub fn quoted(bytes: &[u8]) -> String {
    const MOST: usize = 40;
    let text =
        String::from_utf8_lossy(&bytes[..bytes.len().min(MOST)]).replace(char::is_control, " ");
    format!("`{}{}`", text.trim(), if bytes.len() > MOST { "…" } else { "" })
}
