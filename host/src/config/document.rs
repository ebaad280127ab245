//! Reads TOML by hand, so that every fault is found in one pass and has its place.

use std::cell::RefCell;
use std::ops::Range;
use std::path::{Path, PathBuf};

use stepflow_diagnostic::{Diagnostic, SourceFile};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::fault::{Faults, Located, unknown_name};

pub struct Document<'d> {
    source: &'d SourceFile,
    /// What relative paths start from.
    folder: &'d Path,
    faults: RefCell<Vec<Diagnostic>>,
}

/// A key with its value, or a member of a list. An accessor that gives nothing has reported why.
#[derive(Clone)]
pub struct Field<'d> {
    document: &'d Document<'d>,
    pub key: &'d str,
    key_span: Range<usize>,
    value: &'d Spanned<DeValue<'d>>,
}

/// Has `read` take what it needs from the root table, and fails if anything was reported.
pub fn read_document<T>(
    source: &SourceFile,
    folder: &Path,
    read: impl FnOnce(&Field) -> T,
) -> Result<T, Faults> {
    let root = DeTable::parse(&source.text).map_err(|error| syntax_error(source, &error))?;
    let root = Spanned::new(0..0, DeValue::Table(root.into_inner()));
    let document = Document { source, folder, faults: RefCell::default() };
    let result = read(&Field { document: &document, key: "", key_span: 0..0, value: &root });
    Faults::check(document.faults.take()).map(|_| result)
}

fn syntax_error(source: &SourceFile, error: &toml::de::Error) -> Diagnostic {
    let span = error.span().unwrap_or_default();
    let line_start = source.text.get(..span.start).and_then(|before| before.rfind('\n'));
    let line = source.text[line_start.map_or(0, |at| at + 1)..].lines().next().unwrap_or_default();
    let hint = if line.contains(['“', '”', '‘', '’']) {
        "write plain quotes, not typographic ones"
    } else if line.contains('\\') {
        "write a path with `/`, or between single quotes"
    } else {
        "this file must be TOML, with lines such as `key = \"text\"`"
    };
    Diagnostic::error("toml.syntax", error.message()).at(source.place(span)).hint(hint)
}

impl<'d> Field<'d> {
    pub fn report(&self, diagnostic: Diagnostic) {
        self.document.faults.borrow_mut().push(self.here(()).blame(diagnostic));
    }

    pub fn folder(&self) -> &'d Path {
        self.document.folder
    }

    pub fn here<T>(&self, value: T) -> Located<T> {
        Located { value, place: Some(self.document.source.place(self.value.span())) }
    }

    pub fn name(&self) -> Located<String> {
        let place = Some(self.document.source.place(self.key_span.clone()));
        Located { value: self.key.into(), place }
    }

    pub fn value(&self) -> &'d DeValue<'d> {
        self.value.get_ref()
    }

    pub fn expected<T>(&self, what: &str) -> Option<T> {
        let message = format!("`{}` must be {what}", self.key);
        let found = format!("this is of type {}", self.value().type_str());
        self.report(Diagnostic::error("toml.type", message).hint(found));
        None
    }

    pub fn text(&self) -> Option<Located<String>> {
        let text = self.value().as_str().or_else(|| self.expected("a text in quotes"))?;
        Some(self.here(text.into()))
    }

    pub fn string(&self) -> Option<String> {
        self.text().map(|text| text.value)
    }

    pub fn path(&self) -> Option<Located<PathBuf>> {
        self.text().map(|text| self.here(self.folder().join(text.value)))
    }

    pub fn flag(&self) -> Option<bool> {
        self.value().as_bool().or_else(|| self.expected("`true` or `false`"))
    }

    pub fn integer(&self) -> Option<i64> {
        let digits = self.value().as_integer()?;
        i64::from_str_radix(digits.as_str(), digits.radix()).ok()
    }

    pub fn count(&self) -> Option<u64> {
        let count = self.integer().and_then(|integer| integer.try_into().ok());
        count.or_else(|| self.expected("a whole number, 0 or more"))
    }

    /// A value that is no list counts as a list of one.
    pub fn members(&self) -> Vec<Self> {
        match self.value().as_array() {
            Some(list) => list.iter().map(|value| Self { value, ..self.clone() }).collect(),
            None => vec![self.clone()],
        }
    }

    /// The keys of a table, in the order of the text.
    pub fn fields(&self) -> Vec<Self> {
        let table = self.value().as_table().or_else(|| self.expected("a table"));
        let field = |(key, value): (&'d Spanned<_>, _)| {
            let name: &toml::de::DeString = key.get_ref();
            Self { document: self.document, key: name, key_span: key.span(), value }
        };
        let mut fields: Vec<_> = table.into_iter().flatten().map(field).collect();
        fields.sort_by_key(|field| field.key_span.start);
        fields
    }

    /// The fields of a table under these keys. Any other key is reported.
    pub fn keys<const N: usize>(&self, keys: [&str; N]) -> [Option<Self>; N] {
        let mut found = [const { None }; N];
        for field in self.fields() {
            match keys.iter().position(|key| *key == field.key) {
                Some(position) => found[position] = Some(field),
                None => field.reject(&keys),
            }
        }
        found
    }

    pub fn reject(&self, known: &[&str]) {
        self.report(self.name().blame(unknown_name("toml.key", "key", self.key, known)));
    }
}
