//! The table of contents: which models there are, and their revisions.

use rusqlite::{Params, Row};
use serde::Serialize;
use stepflow_diagnostic::{Diagnostic, Result, quoted_list};

use crate::{Repository, Tally};

/// One state of a model.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Revision {
    /// Of the model.
    pub name: String,
    /// From 1.
    #[serde(rename = "revision")]
    pub number: i64,
    /// In UTC, as `2026-01-31T12:00:00Z`.
    pub time: String,
    /// The name of the file that it came from.
    pub source: String,
    pub message: Option<String>,
    pub schema: Option<String>,
    pub instances: u64,
    /// Against the revision before.
    #[serde(flatten)]
    pub tally: Tally,
    #[serde(skip)]
    pub(crate) model_id: i64,
    #[serde(skip)]
    pub(crate) schema_id: Option<i64>,
}

impl Repository {
    /// The latest revision of each model, by name.
    pub fn models(&self) -> Result<Vec<Revision>> {
        self.revisions("(r.model, r.number) IN (SELECT model, number FROM _latest)", ())
    }

    /// The oldest first.
    pub fn history(&self, name: &str) -> Result<Vec<Revision>> {
        let revisions = self.revisions("m.name = ?", [name])?;
        if revisions.is_empty() { Err(self.no_model(Some(name))?) } else { Ok(revisions) }
    }

    /// By default the latest, of the only model.
    pub fn revision(&self, name: Option<&str>, number: Option<i64>) -> Result<Revision> {
        let mut history = match name {
            Some(name) => self.history(name)?,
            None => match self.models()?.as_slice() {
                [only] => self.history(&only.name)?,
                _ => return Err(self.no_model(None)?),
            },
        };
        let Revision { name, number: latest, .. } = history[history.len() - 1].clone();
        let number = number.unwrap_or(latest);
        history.retain(|revision| revision.number == number);
        history.pop().ok_or_else(|| {
            Diagnostic::error("repo.revision", format!("`{name}` has no revision {number}"))
                .hint(format!("they start at 1, and its latest is {latest}"))
        })
    }

    pub(crate) fn latest(&self, name: &str) -> Result<Option<Revision>> {
        Ok(self.revisions("m.name = ?", [name])?.pop())
    }

    fn revisions(&self, condition: &str, values: impl Params) -> Result<Vec<Revision>> {
        if self.is_blank {
            return Ok(Vec::new());
        }
        let query = format!(
            "SELECT m.name, number, ifnull(strftime('%Y-%m-%dT%H:%M:%SZ', time, 'unixepoch'), ''),
                source, message, s.name, instances, added, changed, removed, model, schema
            FROM _revision r JOIN _model m ON m.id = model LEFT JOIN _schema s ON s.id = schema
            WHERE {condition} ORDER BY m.name, number"
        );
        self.rows(&query, values, read_revision)
    }

    fn no_model(&self, wanted: Option<&str>) -> Result<Diagnostic> {
        let (path, models) = (self.path.display(), self.models()?);
        let message = match wanted {
            Some(name) => format!("`{path}` has no model `{name}`"),
            None => format!("`{path}` has {} models, and none is named to be read", models.len()),
        };
        let names = models.iter().map(|model| &model.name);
        let shown = quoted_list(names.clone());
        let hint = match wanted {
            _ if models.is_empty() => "it is empty: `stepflow repo import` adds a model".into(),
            Some(_) => format!("choose from {shown}"),
            None => format!("set the option `repo.name` to one of {shown}"),
        };
        let error = Diagnostic::error("repo.model", message).hint(hint);
        Ok(wanted.into_iter().fold(error, |error, name| error.suggest(name, names.clone())))
    }
}

fn read_revision(row: &Row) -> rusqlite::Result<Revision> {
    let count = |column| row.get(column).map(i64::unsigned_abs);
    Ok(Revision {
        name: row.get(0)?,
        number: row.get(1)?,
        time: row.get(2)?,
        source: row.get(3)?,
        message: row.get(4)?,
        schema: row.get(5)?,
        instances: count(6)?,
        tally: Tally { added: count(7)?, changed: count(8)?, removed: count(9)? },
        model_id: row.get(10)?,
        schema_id: row.get(11)?,
    })
}
