//! One trait per role. A step fails if its method returns an error, or has reported one.

use crate::{Context, InputFile, Model, ModelBuilder, Options, OutputFile, Result, Role};

/// Makes a model from a file.
pub trait Reader {
    type Options: Options;

    /// Gives the extensions, the signatures, and the output schema if it is always the same.
    fn describe(role: Role) -> Role;

    /// Checks the options before any job runs.
    fn prepare(_context: &Context, _options: Self::Options) -> Result<()> {
        Ok(())
    }

    /// The schema that [`read`](Self::read) would set. `convert` needs it to find a route.
    fn identify(
        _context: &Context,
        _options: Self::Options,
        _file: &InputFile,
    ) -> Result<Option<String>> {
        Ok(None)
    }

    fn read(
        context: &Context,
        options: Self::Options,
        file: &InputFile,
        output: &mut ModelBuilder,
    ) -> Result<()>;
}

/// Makes a model from models.
pub trait Mapper {
    type Options: Options;

    /// Gives the input and output schemas, unless a [`Mapping`](crate::Mapping) decides them.
    fn describe(role: Role) -> Role;

    /// Checks the options before any job runs.
    fn prepare(_context: &Context, _options: Self::Options) -> Result<()> {
        Ok(())
    }

    /// There is one input, unless the step has a mapping: then one per source schema.
    fn map(
        context: &Context,
        options: Self::Options,
        inputs: &mut [Model],
        output: &mut ModelBuilder,
    ) -> Result<()>;
}

/// Judges a model, and gives its findings to [`Context::report`].
pub trait Checker {
    type Options: Options;

    /// Says which models it takes.
    fn describe(role: Role) -> Role;

    /// Checks the options before any job runs.
    fn prepare(_context: &Context, _options: Self::Options) -> Result<()> {
        Ok(())
    }

    fn check(context: &Context, options: Self::Options, input: &mut Model) -> Result<()>;
}

/// Makes files from a model.
pub trait Writer {
    type Options: Options;

    /// Gives the extensions, and says which models it takes.
    fn describe(role: Role) -> Role;

    /// Checks the options before any job runs.
    fn prepare(_context: &Context, _options: Self::Options) -> Result<()> {
        Ok(())
    }

    fn write(
        context: &Context,
        options: Self::Options,
        input: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()>;
}
