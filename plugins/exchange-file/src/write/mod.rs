//! From a model to text that every edition of the standard allows.

mod header;
mod reals;
mod tokens;

use std::mem;

use stepflow_plugin::model::{List, Signature};
use stepflow_plugin::{Context, Diagnostic, Dictionary, Instance, Model, OutputFile, Place};
use stepflow_plugin::{Result, Value, options};

use crate::SIGNATURE;
use reals::Domain;
use tokens::{Line, Unwritable, check_keyword};

options! {
    /// Each takes the place of what the model's header has, if it has one.
    pub struct WriteOptions {
        /// What the file holds, in `FILE_DESCRIPTION`.
        description: Option<Vec<String>> = None,
        /// The name in `FILE_NAME`. By default the file's own.
        name: Option<String> = None,
        /// Who made the data.
        author: Option<Vec<String>> = None,
        /// Where the author works.
        organization: Option<Vec<String>> = None,
        /// The program that wrote the file. By default stepflow.
        preprocessor: Option<String> = None,
        /// The program that the data comes from.
        originating_system: Option<String> = None,
        /// Who approved the file.
        authorization: Option<String> = None,
        /// The entry of `FILE_SCHEMA`, such as `AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }`.
        file_schema: Option<String> = None,
    }
}

/// Writes one instance on each line, in the model's order and with its numbers.
pub fn write(
    context: &Context,
    options: &WriteOptions,
    model: &mut Model,
    file: &mut OutputFile,
) -> Result<()> {
    file.push(format!("{SIGNATURE};\nHEADER;\n"));
    header::write(context, options, model, file);
    file.push("ENDSEC;\nDATA;\n");

    let dictionary = model.dictionary().ok().cloned();
    let dictionary = dictionary.as_deref();
    let domains: Vec<_> =
        model.kinds().iter().map(|kind| Domain::of_slots(kind, dictionary)).collect();
    let mut encoder = Encoder { dictionary, ..Encoder::default() };
    let mut first_widened = None;
    let mut is_checked = vec![false; domains.len()];
    for page in 0..model.page_count() {
        for instance in model.instances_on_page(page) {
            let kind = instance.kind();
            if !mem::replace(&mut is_checked[kind.index()], true) {
                let checked = kind.signature().entity_names().try_for_each(check_keyword);
                checked.map_err(|unwritable| unwritable.diagnostic().at(instance))?;
            }
            let written = encoder.instance(instance, &domains[kind.index()]);
            written.map_err(|unwritable| unwritable.diagnostic().at(instance))?;
            file.push(encoder.line.bytes());
            if encoder.widened > 0 {
                first_widened.get_or_insert(Place::from(instance));
            }
        }
        model.trim();
    }
    file.push(format!("ENDSEC;\nEND-{SIGNATURE};\n"));

    if let Some(place) = first_widened {
        let count = encoder.widened;
        let message = format!("integers stand where the schema asks for reals ({count} in all)");
        let warning = Diagnostic::warning("part21.integer-for-real", message);
        context.report(warning.at(place).hint("they are written as reals, with a point"));
    }
    Ok(())
}

#[derive(Default)]
struct Encoder<'a> {
    line: Line,
    dictionary: Option<&'a Dictionary>,
    /// How many integers were written as reals.
    widened: u64,
}

impl Encoder<'_> {
    fn instance(&mut self, instance: Instance, domains: &[Domain]) -> Result<(), Unwritable> {
        let (mut values, mut domains) = (instance.values(), domains.iter().copied());
        self.line.clear();
        self.line.reference(instance.id());
        self.line.push(b'=');
        match instance.kind().signature() {
            Signature::Simple(entity) => {
                self.record(entity, values.len(), &mut values, &mut domains)?;
            }
            Signature::Complex(parts) => {
                self.line.push(b'(');
                for part in parts {
                    self.record(
                        &part.entity,
                        part.value_count as usize,
                        &mut values,
                        &mut domains,
                    )?;
                }
                self.line.push(b')');
            }
        }
        self.line.end_statement();
        Ok(())
    }

    fn record<'d>(
        &mut self,
        entity: &str,
        count: usize,
        values: &mut List,
        domains: &mut dyn Iterator<Item = Domain<'d>>,
    ) -> Result<(), Unwritable> {
        self.line.append(entity);
        self.line.push(b'(');
        for value in values.take(count) {
            self.value(value, domains.next().unwrap_or(Domain::Other))?;
            self.line.push(b',');
        }
        self.line.close_list();
        Ok(())
    }

    fn value(&mut self, value: Value, domain: Domain) -> Result<(), Unwritable> {
        match value {
            Value::Unset => self.line.push(b'$'),
            Value::Derived => self.line.push(b'*'),
            Value::Integer(integer) => {
                self.line.integer(integer);
                if domain.is_real(self.dictionary) {
                    self.line.push(b'.');
                    self.widened += 1;
                }
            }
            Value::Real(real) => self.line.real(real)?,
            Value::Text(text) => self.line.string(text),
            Value::Binary(digits) => self.line.binary(digits)?,
            Value::Item(item) => self.line.item(item)?,
            Value::Reference(id) => self.line.reference(id),
            Value::List(members) => {
                self.line.push(b'(');
                for member in members {
                    self.value(member, domain)?;
                    self.line.push(b',');
                }
                self.line.close_list();
            }
            Value::Typed(typed) => {
                self.line.keyword(typed.name())?;
                self.line.push(b'(');
                self.value(typed.value(), Domain::Named(typed.name()))?;
                self.line.push(b')');
            }
        }
        Ok(())
    }
}
