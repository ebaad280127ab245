use std::borrow::Cow;
use std::collections::BTreeSet;

use stepflow_plugin::{Context, Model, OutputFile, Result, Role, Writer, options};
use stepflow_table::{DecimalMark, Field, Listing, listings};

use crate::{Csv, Delimiter, needs_guard};

/// Leaves room for the stem in a file's name.
const NAME_CHARACTERS: usize = 60;

options! {
    pub struct Options {
        /// The entities or views to write, with their subtypes. By default, all.
        entities: Vec<String> = Vec::new(),
        /// What parts the cells. By default a comma, or a tab in a `.tsv` file.
        delimiter: Option<Delimiter> = None,
        /// The decimal mark.
        decimal: DecimalMark = DecimalMark::Point,
        /// Starts text that is not all ASCII with a byte order mark, by which Excel knows UTF-8.
        bom: bool = true,
    }
}

impl Writer for Csv {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["csv", "tsv"])
    }

    /// Of several tables each gets a file of its own, and the step's file lists those.
    fn write(
        context: &Context,
        options: Options,
        model: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let own_name = file.name();
        let (stem, extension) = own_name.split_at(file.stem().len());
        let is_tsv = extension.eq_ignore_ascii_case(".tsv");
        let delimiter =
            options.delimiter.unwrap_or(if is_tsv { Delimiter::Tab } else { Delimiter::Comma });
        let blank =
            Text { options: &options, delimiter: delimiter.byte().into(), text: String::new() };

        let listings = listings(context, model, &options.entities)?;
        if let [only] = &listings[..] {
            blank.write_table(context, model, only, file);
            return Ok(());
        }
        let (mut index, mut taken) = (blank.clone(), BTreeSet::new());
        index.row(&["table", "rows", "file"].map(|header| Field::Text(header.into())));
        for listing in &listings {
            let name = format!("{stem}-{}{extension}", file_part(&listing.name, &mut taken));
            let rows =
                blank.clone().write_table(context, model, listing, &mut file.sibling(&name)?);
            index.row(&[
                Field::Text((&listing.name).into()),
                Field::Number(rows),
                Field::Text(name.into()),
            ]);
        }
        index.send(file);
        Ok(())
    }
}

fn file_part(table: &str, taken: &mut BTreeSet<String>) -> String {
    let letters = table.chars().map(|c| if c.is_alphanumeric() { c } else { '_' });
    stepflow_table::unique(&letters.take(NAME_CHARACTERS).collect::<String>(), taken)
}

#[derive(Clone)]
struct Text<'o> {
    options: &'o Options,
    delimiter: char,
    text: String,
}

impl Text<'_> {
    /// Gives the number of rows.
    fn write_table(
        mut self,
        context: &Context,
        model: &mut Model,
        listing: &Listing,
        file: &mut OutputFile,
    ) -> f64 {
        let mut rows = 0.0;
        self.row(&listing.headers());
        listing.for_each_row(context, model, |_, fields| {
            self.row(fields);
            rows += 1.0;
        });
        self.send(file);
        rows
    }

    fn row(&mut self, fields: &[Field]) {
        for (at, field) in fields.iter().enumerate() {
            self.text.extend((at > 0).then_some(self.delimiter));
            let cell = self.spelled(field);
            // A spreadsheet may split at another delimiter than ours, and find a formula after it.
            if cell.contains([',', ';', '\t', '"', '\r', '\n', self.delimiter]) {
                self.text.extend(["\"", &cell.replace('"', "\"\""), "\""]);
            } else {
                self.text += &cell;
            }
        }
        self.text += "\r\n";
    }

    fn spelled<'f>(&self, field: &'f Field) -> Cow<'f, str> {
        match field {
            Field::Empty => "".into(),
            Field::Text(text) if needs_guard(text) => format!("'{text}").into(),
            Field::Text(text) => Cow::Borrowed(text),
            Field::Boolean(truth) => if *truth { "TRUE" } else { "FALSE" }.into(),
            Field::Date(moment) => moment.iso(false).into(),
            Field::DateTime(moment) => moment.iso(true).into(),
            Field::Number(number) => self.options.decimal.spell(*number).into(),
        }
    }

    fn send(self, file: &mut OutputFile) {
        if self.options.bom && !self.text.is_ascii() {
            file.push("\u{feff}");
        }
        file.push(self.text);
    }
}
