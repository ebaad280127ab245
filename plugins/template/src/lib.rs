//! Writes a model of any schema through a Jinja template.
//!
//! ```text
//! templates ──▶ vocabulary, numbers ──▶ rendering ──▶ population ──▶ the evaluator
//!     └──▶ faults                           └──▶ files
//! ```

mod faults;
mod files;
mod instance;
mod numbers;
mod population;
mod rendering;
mod templates;
mod vocabulary;

use stepflow_evaluator::Schema;
use stepflow_plugin::{Attachment, Context, Model, OutputFile, Result, Role, Writer};
use stepflow_plugin::{export, options};

use files::Files;
use population::Population;
use templates::Templates;

options! {
    pub struct Options {
        /// The template, in Jinja's syntax.
        template: Attachment,
        /// Another file, which the template can extend, include or import by its name.
        library: Option<Attachment> = None,
        /// Texts for the template's `params`, each as `name=value`.
        set: Vec<String> = Vec::new(),
        /// Escapes what is printed for HTML and XML. Turn it off for other kinds of text.
        escape: bool = true,
        /// How many steps the template may take, and so may the derived attributes that it reads.
        max_steps: i64 = 20_000_000,
    }
}

pub struct Template;

impl Writer for Template {
    type Options = Options;

    /// With no extension, so that no route ends here: only the template knows the format.
    fn describe(role: Role) -> Role {
        role
    }

    fn prepare(_: &Context, options: Options) -> Result<()> {
        Templates::compile(&options).map(drop)
    }

    fn write(
        context: &Context,
        options: Options,
        model: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let templates = Templates::compile(&options)?;
        let dictionary = model.dictionary()?;
        let (host, name) = (context.clone(), dictionary.name().to_string());
        let schema = Schema::new(dictionary.clone(), move || host.schema_sources(&name));
        let population = Population::new(&schema, model, options.max_steps);
        let today = &iso_8601(context.timestamp())[.."yyyy-mm-dd".len()];
        let text = templates.render(population, Files::beside(file), today)?;
        file.push(text);
        Ok(())
    }
}

export!("template", Writer = Template);

/// Seconds since 1970 as a date and time in UTC.
fn iso_8601(seconds: u64) -> String {
    let is_leap = |year: u64| {
        year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400))
    };
    const DAYS_IN_400_YEARS: u64 = 146_097;
    let days = seconds / 86_400;
    let (mut year, mut month, mut day) =
        (1970 + days / DAYS_IN_400_YEARS * 400, 0, days % DAYS_IN_400_YEARS);
    loop {
        let length =
            [31, 28 + u64::from(is_leap(year)), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        let Some(rest) = day.checked_sub(length) else { break };
        (day, year, month) = (rest, year + u64::from(month == 11), (month + 1) % 12);
    }
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{year:04}-{:02}-{:02}T{hour:02}:{minute:02}:{second:02}", month + 1, day + 1)
}
