use stepflow_plugin::{Context, Loss, Model, OutputFile, Result, Role, Writer, options};
use stepflow_table::listings;

use crate::Xlsx;
use crate::package::Package;
use crate::worksheet::Worksheet;

options! {
    pub struct Options {
        /// The entities or views to write, with their subtypes. By default, all.
        entities: Vec<String> = Vec::new(),
    }
}

impl Writer for Xlsx {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["xlsx"])
    }

    fn write(
        context: &Context,
        options: Options,
        model: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let mut package = Package::new();
        for listing in listings(context, model, &options.entities)? {
            let headers = listing.headers();
            let (mut full, mut sheet) = (Vec::new(), Worksheet::new(&headers));
            listing.for_each_row(context, model, |instance, fields| {
                if sheet.is_full() {
                    full.push(std::mem::replace(&mut sheet, Worksheet::new(&headers)));
                }
                for _ in 0..sheet.add_row(fields) {
                    let reason = "a cell holds 32,767 characters, and a row 16,384 cells";
                    context.lose(Loss::dropped("end of a long value", reason).at(instance));
                }
            });
            for sheet in full.into_iter().chain([sheet]) {
                package.add_sheet(&listing.name, &sheet)?;
            }
        }
        file.push(package.finish()?);
        Ok(())
    }
}
