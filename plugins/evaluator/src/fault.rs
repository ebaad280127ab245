//! How an evaluation fails, and the limits that end one that would not.

use stepflow_diagnostic::Diagnostic;

/// Boxed, so that a result is no larger than a value.
pub type Fault = Box<Diagnostic>;

pub type Result<T, E = Fault> = std::result::Result<T, E>;

/// A plugin offers these as its options `max-depth`, `max-steps` and `max-size`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    /// How deep calls may nest.
    pub depth: i64,
    /// How many calls, turns of loops and members one evaluation may go through.
    pub steps: i64,
    /// How many members or bytes one computed value may have.
    pub size: i64,
}

impl Limits {
    pub const DEFAULT: Self = Self { depth: 1000, steps: 100_000_000, size: 20_000_000 };
}

#[cold]
pub(crate) fn mismatch(message: String) -> Fault {
    Diagnostic::error("express.wrong-value", message).into()
}

#[cold]
pub(crate) fn arithmetic(message: &str) -> Fault {
    Diagnostic::error("express.arithmetic", message).into()
}

#[cold]
pub(crate) fn exceeded(option: &str, what: &str, limit: i64, unit: &str) -> Fault {
    Diagnostic::error("express.limit", format!("{what} more than {limit} {unit}"))
        .hint(format!("if it does come to an end, raise the option `{option}`"))
        .into()
}
