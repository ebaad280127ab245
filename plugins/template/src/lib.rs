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
        let today = &context.iso_timestamp()[.."yyyy-mm-dd".len()];
        let text = templates.render(population, Files::beside(file), today)?;
        file.push(text);
        Ok(())
    }
}

export!("template", Writer = Template);
