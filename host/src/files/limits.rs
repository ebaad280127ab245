//! How much an input or a plugin may ask of the machine. `config.toml` explains each limit.

use std::fmt::{self, Display};

use stepflow_diagnostic::{Diagnostic, Result};

use crate::report::{counted, size};

#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub key: &'static str,
    /// What it counts. None for bytes.
    pub noun: Option<&'static str>,
    pub most: u64,
}

macro_rules! limits {
    ($($field:ident: $key:literal, $noun:expr;)*) => {
        #[derive(Debug, Clone, Copy)]
        pub struct Limits {
            $(pub $field: Limit,)*
        }

        impl Limits {
            pub const ZERO: Self = Self { $($field: Limit { key: $key, noun: $noun, most: 0 },)* };

            pub fn all_mut(&mut self) -> Vec<&mut Limit> {
                vec![$(&mut self.$field),*]
            }
        }
    };
}

limits! {
    plugin_memory: "plugin-memory", None;
    plugin_seconds: "plugin-seconds", Some("second");
    messages: "messages", Some("message");
    shards: "shards", Some("shard");
    input_size: "input-size", None;
    unpacked_size: "unpacked-size", None;
    model_size: "model-size", None;
    output_size: "output-size", None;
    output_files: "output-files", Some("file");
    batch_memory: "batch-memory", None;
}

impl Limit {
    pub fn check(self, amount: u64, subject: impl Display) -> Result<()> {
        if amount > self.most { Err(self.exceeded_by(subject)) } else { Ok(()) }
    }

    pub fn exceeded_by(self, subject: impl Display) -> Diagnostic {
        let message = format!("{subject} passes the limit of {self}");
        Diagnostic::error(format!("limit.{}", self.key), message)
            .hint(format!("if that is as it should be, raise `limits.{}` in config.toml", self.key))
    }
}

impl Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.noun.map_or_else(|| size(self.most), |noun| counted(self.most, noun)))
    }
}
