//! From the engine's errors to diagnostics, with a place and a hint.

use std::error::Error as _;
use std::iter::successors;

use minijinja::{Error, ErrorKind};
use stepflow_plugin::{Diagnostic, Place};

const GLOBALS: &str = "dict fail instances loop namespace params range schema today";

/// What it takes to explain an error.
pub struct Surroundings<'o> {
    /// The name and the text of each template.
    pub sources: Vec<(&'o str, &'o str)>,
    pub params: Vec<&'o str>,
    /// Names, parted by spaces.
    pub filters: &'o str,
    pub tests: &'o str,
    pub max_steps: i64,
}

impl Surroundings<'_> {
    pub fn explain(&self, error: &Error) -> Diagnostic {
        let cause = causes(error).last().unwrap_or(error);
        let detail = cause.detail().map_or_else(|| cause.kind().to_string(), String::from);
        let word = |index| detail.split(' ').nth(index).unwrap_or_default();
        let fault = match cause.kind() {
            ErrorKind::OutOfFuel => too_many_steps(self.max_steps),
            ErrorKind::SyntaxError | ErrorKind::BadEscape => {
                Diagnostic::error("template.syntax", &detail)
            }
            ErrorKind::UnknownFilter => unknown("filter", word(1), self.filters.split(' ')),
            ErrorKind::UnknownTest => unknown("test", word(1), self.tests.split(' ')),
            ErrorKind::UnknownFunction => unknown("function", word(0), self.names_but(word(0))),
            ErrorKind::TemplateNotFound => {
                let name = detail.split('"').nth(1).unwrap_or_default();
                Diagnostic::error("template.undefined", format!("there is no template `{name}`"))
                    .hint("give its file as the option `library`, and name it without its folder")
                    .suggest(name, self.sources.iter().map(|(name, _)| name))
            }
            _ if detail.contains("recursion limit") => {
                Diagnostic::error("template.limit", "macros, includes or loops nest too deep")
                    .hint("look for one that calls itself without end")
            }
            _ => match detail.split_once("` is undefined") {
                Some((before, _)) => self.undefined(before.rsplit('`').next().unwrap_or(before)),
                None => Diagnostic::error("template.value", &detail),
            },
        };
        self.locate(fault, error)
    }

    /// Puts the template's places first, from the innermost to the outermost.
    pub fn locate(&self, mut fault: Diagnostic, error: &Error) -> Diagnostic {
        for place in causes(error).filter_map(|cause| self.place(cause)) {
            if !fault.places.contains(&place) {
                fault.places.insert(0, place);
            }
        }
        fault
    }

    fn place(&self, error: &Error) -> Option<Place> {
        let &(name, text) = self.sources.iter().find(|(name, _)| Some(*name) == error.name())?;
        let bytes = error.range().or_else(|| {
            let start = text.split_inclusive('\n').take(error.line()? - 1).map(str::len).sum();
            Some(start..start)
        })?;
        Some(Place::Source { file: name.into(), bytes: bytes.start as u32..bytes.end as u32 })
    }

    fn undefined(&self, path: &str) -> Diagnostic {
        let fault = Diagnostic::error("template.undefined", format!("`{path}` is undefined"));
        match path.rsplit_once('.') {
            Some(("params", name)) => fault
                .hint(format!("give it with the option `set = [\"{name}=...\"]`"))
                .suggest(name, &self.params),
            Some((owner, _)) => fault.hint(format!(
                "`{owner}` has no such part; if it may be unset, ask `{{% if {owner} %}}` first"
            )),
            None => fault.suggest(path, self.names_but(path)),
        }
    }

    /// The globals, and the words of all statements, since variables are declared there.
    fn names_but(&self, wrong: &str) -> impl Iterator<Item = &str> {
        let statements = (self.sources.iter())
            .flat_map(|(_, text)| text.split("{%").skip(1))
            .filter_map(|rest| rest.split("%}").next());
        (statements.chain([GLOBALS]))
            .flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'))
            .filter(move |word| !word.is_empty() && *word != wrong)
    }
}

pub fn too_many_steps(limit: i64) -> Diagnostic {
    Diagnostic::error("template.limit", format!("the template takes more than {limit} steps"))
        .hint("if it does come to an end, raise the option `max-steps`")
}

fn unknown<'n>(kind: &str, name: &str, known: impl Iterator<Item = &'n str>) -> Diagnostic {
    Diagnostic::error("template.undefined", format!("there is no {kind} `{name}`"))
        .suggest(name, known)
}

/// The error itself, then what it wraps: an error in an included template, say.
fn causes(error: &Error) -> impl Iterator<Item = &Error> {
    successors(Some(error), |&error| error.source()?.downcast_ref())
}
