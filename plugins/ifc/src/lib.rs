//! Reads IFC: a Part 21 file, and the choice of the schema that explains it.

mod edition;
mod schema;

use stepflow_exchange_file::{self as exchange_file, ReadOptions};
use stepflow_plugin::{Context, InputFile, ModelBuilder, Reader, Result, Role};

pub struct Ifc;

stepflow_plugin::export!("ifc", Reader = Ifc);

impl Reader for Ifc {
    type Options = ReadOptions;

    fn describe(role: Role) -> Role {
        // The short one confirms the extension, and is too weak to take a file from `part21`.
        role.extensions(["ifc", "ifczip"])
            .signature("10303-21")
            .signature("FILE_SCHEMA(('IFC")
            .signature("FILE_SCHEMA (('IFC")
    }

    fn identify(
        context: &Context,
        options: ReadOptions,
        file: &InputFile,
    ) -> Result<Option<String>> {
        let declared = exchange_file::declared_schema(&options, file)?;
        Ok(Some(schema::choose(context, declared.as_deref()).name))
    }

    fn read(
        context: &Context,
        options: ReadOptions,
        file: &InputFile,
        output: &mut ModelBuilder,
    ) -> Result<()> {
        exchange_file::read(context, &options, file, output, |declared| {
            let choice = schema::choose(context, declared.as_deref());
            if let Some(remark) = choice.remark {
                context.report(remark);
            }
            Ok(Some(choice.name))
        })
    }
}
