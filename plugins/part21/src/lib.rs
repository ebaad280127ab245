//! Reads and writes STEP exchange files (ISO 10303-21) of any schema, or of none.

use stepflow_exchange_file::{self as exchange_file, ReadOptions, SIGNATURE, WriteOptions};
use stepflow_plugin::{Context, InputFile, Model, ModelBuilder, OutputFile, Reader, Result, Role};
use stepflow_plugin::{Writer, export};

pub struct Part21;

impl Reader for Part21 {
    type Options = ReadOptions;

    fn describe(role: Role) -> Role {
        role.extensions(["stp", "step", "p21", "spf", "stpz"]).signature(SIGNATURE)
    }

    fn identify(_: &Context, options: ReadOptions, file: &InputFile) -> Result<Option<String>> {
        exchange_file::declared_schema(&options, file)
    }

    fn read(
        context: &Context,
        options: ReadOptions,
        file: &InputFile,
        output: &mut ModelBuilder,
    ) -> Result<()> {
        exchange_file::read(context, &options, file, output, Ok)
    }
}

impl Writer for Part21 {
    type Options = WriteOptions;

    fn describe(role: Role) -> Role {
        role.extensions(["stp", "step", "p21", "spf", "ifc"])
    }

    fn write(
        context: &Context,
        options: WriteOptions,
        input: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        exchange_file::write(context, &options, input, file)
    }
}

export!("part21", Reader = Part21, Writer = Part21);
