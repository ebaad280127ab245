use std::fmt;

use stepflow_diagnostic::{Effect, Loss, Origin};
use stepflow_model::{Id, Instance, Model};

/// Something that a shape lacks, or has only roughly.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub effect: Effect,
    /// The instance at fault, which may lie deep inside an item.
    pub at: Id,
    /// Its entity, as the file spells it.
    pub entity: String,
    pub reason: Reason,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    MissingInstance,
    /// The attribute of this name is unset, or has a value that makes no sense.
    BadValue(Box<str>),
    Unsupported,
    Unbounded,
    Degenerate,
    OutOfRange,
    Cycle,
    TooDeep,
    TooManyPoints,
    BooleanBudget,
    FlatFace,
    Texture,
    Parabola,
}

impl Reason {
    pub(crate) fn at(self, instance: Instance) -> Fault {
        let entity = instance.kind().signature().to_string();
        Fault { effect: Effect::Dropped, at: instance.id(), entity, reason: self }
    }
}

impl Fault {
    pub fn to_loss(&self, model: &Model) -> Loss {
        Loss::new(self.effect, &self.entity, self.reason.to_string())
            .at(Origin::Instance { input: model.input(), id: self.at.0 })
    }

    /// For when something rougher takes the place of what failed.
    pub(crate) fn approximated(self) -> Self {
        Self { effect: Effect::Approximated, ..self }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::BadValue(attribute) => {
                return write!(f, "its `{attribute}` is missing or unusable");
            }
            Self::MissingInstance => "it refers to an instance that the file lacks",
            Self::Unsupported => "it cannot be shown as a mesh or a line",
            Self::Unbounded => "it has no end",
            Self::Degenerate => "it has no extent",
            Self::OutOfRange => "its coordinates are too large, or no numbers",
            Self::Cycle => "it is defined by itself",
            Self::TooDeep => "it is nested deeper than the option `max-nesting` allows",
            Self::TooManyPoints => {
                "its element has more points than the option `max-points` allows"
            }
            Self::BooleanBudget => {
                "left uncut: it takes more work than the option `max-boolean-steps` allows"
            }
            Self::FlatFace => "its edges bound no part of its surface, so it is filled flat",
            Self::Texture => "textures are not converted",
            Self::Parabola => "a vertical transition curve is drawn as a parabola",
        })
    }
}
