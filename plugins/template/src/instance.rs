//! How the values of a template stand for instances.

use std::fmt;

use minijinja::Value;
use stepflow_plugin::Id;

/// A handle: attributes are fetched when a template asks for them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Instance {
    Stored(Id),
    /// The nth that derived attributes have constructed.
    Constructed(usize),
}

impl Instance {
    pub fn of(value: &Value) -> Option<Self> {
        value.downcast_object_ref().copied()
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Stored(id) => write!(f, "{id}"),
            Self::Constructed(_) => f.write_str("a derived instance"),
        }
    }
}
