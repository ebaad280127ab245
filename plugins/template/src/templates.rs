//! The templates of a step, compiled.

use std::collections::BTreeMap;

use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value, context, escape_formatter};
use stepflow_plugin::{Attachment, Diagnostic, Result};

use crate::faults::Surroundings;
use crate::files::Files;
use crate::population::Population;
use crate::{Options, rendering, vocabulary};

pub struct Templates<'o> {
    environment: Environment<'o>,
    main: &'o str,
    params: BTreeMap<&'o str, &'o str>,
    surroundings: Surroundings<'o>,
}

impl<'o> Templates<'o> {
    pub fn compile(options: &'o Options) -> Result<Self> {
        let main = &*options.template.name;
        if options.library.as_ref().is_some_and(|library| library.name == main) {
            let message = format!("the template and the library are both called `{main}`");
            return Err(Diagnostic::error("option.value", message).hint("rename one of them"));
        }
        let files = [Some(&options.template), options.library.as_ref()];
        let params: BTreeMap<_, _> =
            options.set.iter().map(|it| param(it)).collect::<Result<_>>()?;
        let surroundings = Surroundings {
            sources: files.into_iter().flatten().map(source).collect::<Result<_>>()?,
            params: params.keys().copied().collect(),
            filters: vocabulary::FILTERS,
            tests: vocabulary::TESTS,
            max_steps: options.max_steps,
        };
        let mut environment = environment(options);
        for &(name, text) in &surroundings.sources {
            environment.add_template(name, text).map_err(|error| surroundings.explain(&error))?;
        }
        Ok(Self { environment, main, params, surroundings })
    }

    pub fn render(mut self, model: Population, files: Files, today: &str) -> Result<String> {
        // As globals, they are also seen by the macros of a library.
        let params = self.params.iter().map(|(&name, &text)| (name.to_string(), Value::from(text)));
        self.environment.add_global("params", params.collect::<BTreeMap<_, _>>());
        self.environment.add_global("schema", model.schema_name());
        self.environment.add_global("today", today);

        let render = || self.environment.get_template(self.main)?.render(context!());
        match rendering::during(model, files, render) {
            (Ok(text), None) => Ok(text),
            (Ok(_), Some(fault)) => Err(fault),
            (Err(error), Some(fault)) => Err(self.surroundings.locate(fault, &error)),
            (Err(error), None) => Err(self.surroundings.explain(&error)),
        }
    }
}

fn environment<'o>(options: &Options) -> Environment<'o> {
    let mut environment = Environment::new();
    let mut syntax = SyntaxConfig::builder();
    syntax.trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true);
    environment.set_syntax(syntax.build().expect("the delimiters are the default ones"));
    // Only then does an error say which name is undefined.
    environment.set_debug(true);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_fuel(Some(options.max_steps.max(0) as u64));
    let escape = options.escape;
    environment.set_auto_escape_callback(
        move |_| if escape { AutoEscape::Html } else { AutoEscape::None },
    );
    environment.set_formatter(|out, state, value| {
        if value.is_none() { Ok(()) } else { escape_formatter(out, state, value) }
    });
    vocabulary::add_to(&mut environment);
    environment
}

fn source(file: &Attachment) -> Result<(&str, &str)> {
    let text = str::from_utf8(&file.bytes).map_err(|error| {
        let line = file.bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
        let message = format!("line {line} of `{}` is not UTF-8", file.name);
        Diagnostic::error("template.encoding", message).hint("save it as UTF-8")
    })?;
    Ok((&file.name, text))
}

fn param(setting: &str) -> Result<(&str, &str)> {
    let (name, value) = setting.split_once('=').ok_or_else(|| {
        Diagnostic::error("option.value", format!("`{setting}` in `set` has no value"))
            .hint("write `name=value`")
    })?;
    Ok((name.trim(), value))
}
