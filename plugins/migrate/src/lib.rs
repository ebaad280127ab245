//! The `migrate` mapper: whatever no map replaces is copied by name.

use stepflow_mapping::{Job, Tuned, Unmapped};
use stepflow_plugin::{Context, Diagnostic, Mapper, Mapping, Model, ModelBuilder, Result, Role};
use stepflow_plugin::{SourceFile, export, options};

options! {
    pub struct Options {
        /// A mapping for what differs. It names the two schemas.
        mapping: Option<Mapping> = None,
        /// The schema to copy to, if there is no mapping.
        schema: Option<String> = None,
    }
}

pub struct Migrate;

impl Mapper for Migrate {
    type Options = Tuned<Options>;

    fn describe(role: Role) -> Role {
        role
    }

    fn prepare(context: &Context, Tuned(options, tuning): Self::Options) -> Result<()> {
        match &options.mapping {
            Some(mapping) if options.schema.is_none() => {
                Job::new(context, mapping, &tuning, Unmapped::Copied).check()
            }
            _ => target(context, &options).map(drop),
        }
    }

    fn map(
        context: &Context,
        Tuned(options, tuning): Self::Options,
        inputs: &mut [Model],
        output: &mut ModelBuilder,
    ) -> Result<()> {
        let mapping = match options.mapping {
            Some(mapping) => mapping,
            None => {
                let target = target(context, &options)?;
                output.set_schema(&target);
                without_maps(inputs[0].dictionary()?.name(), &target)
            }
        };
        Job::new(context, &mapping, &tuning, Unmapped::Copied).run(inputs, output)
    }
}

/// The name of the schema that the option `schema` gives.
fn target(context: &Context, options: &Options) -> Result<String> {
    let (None, Some(name)) = (&options.mapping, &options.schema) else {
        return Err(Diagnostic::error("migrate.target", "give either `mapping` or `schema`")
            .hint("a mapping names its own target; `schema` is for a plain copy"));
    };
    context.dictionary(name).map(|dictionary| dictionary.name().into()).ok_or_else(|| {
        Diagnostic::error("schema.missing", format!("the schema `{name}` is not loaded"))
            .hint("give its EXPRESS file with `--schema`, or in the pipeline's `schemas`")
            .suggest(name, context.schemas().iter().map(|schema| &schema.name))
    })
}

fn without_maps(source: &str, target: &str) -> Mapping {
    let text = format!(
        "SCHEMA_MAP plain_copy; REFERENCE FROM {source} AS SOURCE; \
         REFERENCE FROM {target} AS TARGET; END_SCHEMA_MAP;"
    );
    Mapping { sources: vec![SourceFile::new("plain-copy.xpx", text)] }
}

export!("migrate", Mapper = Migrate);
