//! The `express-x` mapper: only what the mapping asks for reaches the output.

use stepflow_mapping::{Job, Tuned, Unmapped};
use stepflow_plugin::{Context, Mapper, Mapping, Model, ModelBuilder, Result, Role};
use stepflow_plugin::{export, options};

options! {
    pub struct Options {
        /// The mapping: the name of a built-in one, or a path.
        mapping: Mapping,
    }
}

pub struct ExpressX;

impl Mapper for ExpressX {
    type Options = Tuned<Options>;

    fn describe(role: Role) -> Role {
        role
    }

    fn prepare(context: &Context, Tuned(options, tuning): Self::Options) -> Result<()> {
        Job::new(context, &options.mapping, &tuning, Unmapped::Lost).check()
    }

    fn map(
        context: &Context,
        Tuned(options, tuning): Self::Options,
        inputs: &mut [Model],
        output: &mut ModelBuilder,
    ) -> Result<()> {
        Job::new(context, &options.mapping, &tuning, Unmapped::Lost).run(inputs, output)
    }
}

export!("express-x", Mapper = ExpressX);
