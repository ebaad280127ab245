//! The reader.
//!
//! ```text
//! bytes ──scan──▶ groups ──outline──▶ nested records ──fill──▶ instances
//!                                        forms ◀── the remarks of dxf.exp
//! ```

mod binary;
mod faults;
mod fill;
mod foreign;
mod forms;
mod group;
mod instances;
mod links;
mod outline;
mod remarks;
mod scan;
mod strings;
mod vocabulary;
mod xdata;

use std::borrow::Cow;

use stepflow_encoding::{Encoding, UTF_8};
use stepflow_plugin::{
    Context, Diagnostic, InputFile, ModelBuilder, Reader, Result, Role, options,
};

use crate::Dxf;
use faults::Faults;
use fill::Filler;
use forms::Forms;
use links::Links;
use outline::Outline;
use strings::Strings;

const SCHEMA: &str = "dxf";

options! {
    pub struct ReadOptions {
        /// The encoding of the text, such as `cp949`, `cp932`, `gbk` or `utf-8`. Without it, the
        /// file's own declaration is checked against its bytes.
        encoding: Option<String> = None,
    }
}

impl Reader for Dxf {
    type Options = ReadOptions;

    fn describe(role: Role) -> Role {
        let role = role.extensions(["dxf"]).output(SCHEMA).signature(binary::SENTINEL);
        let openings = ["SECTION\n  2", "SECTION\r\n  2", "SECTION\n2", "SECTION\r\n2", "$ACADVER"];
        openings.into_iter().fold(role, Role::signature)
    }

    fn prepare(_: &Context, options: ReadOptions) -> Result<()> {
        chosen_encoding(&options).map(drop)
    }

    fn read(
        context: &Context,
        options: ReadOptions,
        file: &InputFile,
        output: &mut ModelBuilder,
    ) -> Result<()> {
        let faults = Faults::new(context);
        let bytes = file.read_all();
        let (bytes, is_unicode) = without_unicode_form(&bytes);
        let encoding = if is_unicode { Some(UTF_8) } else { chosen_encoding(&options)? };

        let scan = if bytes.starts_with(binary::SENTINEL) { binary::scan } else { scan::scan };
        let mut scanned = scan(&bytes, &faults)?;
        context.log(format_args!("scanned {} groups", scanned.groups.len()));
        let dictionary = output.dictionary()?;
        let sources = context.schema_sources(SCHEMA);
        let forms = Forms::new(&dictionary, &sources)?;
        let strings = Strings::choose(&scanned, encoding, &faults);
        let mut outline = Outline::new(&mut scanned, &forms, &faults)?;
        let links = Links::new(&scanned, &outline, &forms, &strings, &faults);
        outline.place_entities(&scanned, |owner| links.block_of(owner));
        context.log(format_args!("outlined {} records", scanned.records.len()));
        Filler::new(&forms, &strings, links, output).fill_file(file.name(), &scanned, &outline);
        strings.report_malformed(&faults);
        Ok(())
    }
}

fn chosen_encoding(options: &ReadOptions) -> Result<Option<&'static Encoding>> {
    let known = |label: &String| {
        stepflow_encoding::named(label).ok_or_else(|| {
            Diagnostic::error("dxf.unknown-encoding", format!("no encoding is named `{label}`"))
                .hint("try `cp949`, `cp932`, `gbk`, `big5`, `windows-1252` or `utf-8`")
        })
    };
    options.encoding.as_ref().map(known).transpose()
}

/// Drops a byte order mark and turns UTF-16 into UTF-8. Says whether there was either.
fn without_unicode_form(bytes: &[u8]) -> (Cow<'_, [u8]>, bool) {
    match stepflow_encoding::unicode_form(bytes) {
        Some((form, mark)) if form == UTF_8 => (bytes[mark..].into(), true),
        Some((form, mark)) if !bytes.starts_with(binary::SENTINEL) => {
            let text = form.decode_without_bom_handling(&bytes[mark..]).0;
            (text.into_owned().into_bytes().into(), true)
        }
        _ => (bytes.into(), false),
    }
}
