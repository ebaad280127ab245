//! From a model to a revision, which has rows of its own only for what has changed.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_model::{Model, Record, Signature};

use crate::compare::merge;
use crate::json::{encode, text_of};
use crate::{Contents, Origins, Repository, Revision, Schema, Tally, difference};

/// A model to be saved.
#[derive(Debug, Clone)]
pub struct Submission {
    pub name: String,
    pub contents: Contents,
    /// Whether it is added to the latest revision, instead of taking its place.
    pub merges: bool,
    /// Whether a merge takes its edition of the schema even where the stored one would do.
    pub updates_schema: bool,
    pub source: String,
    pub message: Option<String>,
    /// Seconds since 1970.
    pub time: u64,
}

#[derive(Debug, Clone)]
pub struct Saved {
    /// The latest.
    pub revision: Revision,
    /// False if the model was there already.
    pub is_new: bool,
    pub origins: Arc<Origins>,
    pub warnings: Vec<Diagnostic>,
}

/// Gives each signature its row, the first time that it is asked for.
struct KindIds<'r> {
    repository: &'r Repository,
    known: FxHashMap<Signature, i64>,
}

impl Repository {
    /// After an error, drop the repository instead of committing it.
    pub fn save(&self, submission: &Submission) -> Result<Saved> {
        let Submission { name, source, message, time, .. } = submission;
        check_name(name)?;
        let latest = self.latest(name)?;
        let old = latest.as_ref().map(|latest| self.contents(latest)).transpose()?;
        let mut warnings = Vec::new();
        let (new, origins) = to_be_stored(submission, old.as_ref(), &mut warnings)?;
        let origins = Arc::new(origins);

        let (model_id, number) = match &latest {
            Some(latest) => (latest.model_id, latest.number + 1),
            None => (self.insert("INSERT INTO _model (name) VALUES (?)", [name])?, 1),
        };
        let schema_id = new.schema.as_ref().map(|it| self.schema_id(it)).transpose()?;
        let known = self.kinds()?.into_iter().map(|(id, signature)| (signature, id)).collect();
        let mut kinds = KindIds { repository: self, known };
        let [before, after] = [old.as_ref(), Some(&new)].map(|it| it.map(unbound));
        let (records, sequence) =
            sorted(after.iter().flat_map(Model::instances).map(|it| it.record()));
        let rows = (model_id, number);
        let mut is_new = self.write_instances(rows, before.as_ref(), &records, &mut kinds)?;

        let header = || after.iter().flat_map(Model::header);
        if let Some(latest) = &latest {
            let plain = |record: Record| (record.signature().clone(), encode(record));
            is_new |= latest.schema_id != schema_id
                || self.sequence(latest)? != sequence
                || before.iter().flat_map(Model::header).map(plain).ne(header().map(plain));
            if !is_new {
                return Ok(Saved { revision: latest.clone(), is_new, origins, warnings });
            }
        }
        for (position, record) in (0..).zip(header()) {
            let (id, kind) = (id_of(record), kinds.id(record.signature())?);
            let row = (model_id, number, position, id, kind, encode(record));
            self.insert("INSERT INTO _header VALUES (?, ?, ?, ?, ?, ?)", row)?;
        }
        let instances = new.store.instance_count();
        let Tally { added, changed, removed } = match &old {
            Some(old) => difference(old, &new, |difference| difference.tally())?,
            None => Tally { added: instances, ..Tally::default() },
        };
        let [time, instances, added, changed, removed] =
            [*time, instances, added, changed, removed].map(u64::cast_signed);
        let sequence = text_of(&sequence);
        self.insert(
            "INSERT INTO _revision VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                model_id, number, time, source, message, schema_id, instances, added, changed,
                removed, sequence,
            ),
        )?;
        self.update_views()?;
        Ok(Saved { revision: self.revision(Some(name), None)?, is_new: true, origins, warnings })
    }

    /// Ends the rows that `records` lack and starts those that are new. Tells if there were any.
    fn write_instances(
        &self,
        (model, revision): (i64, i64),
        before: Option<&Model>,
        records: &[Record],
        kinds: &mut KindIds,
    ) -> Result<bool> {
        let prepare = |statement| self.explained(self.connection.prepare(statement));
        let mut start = prepare("INSERT INTO _instance VALUES (?, ?, ?, NULL, ?, ?)")?;
        let mut end =
            prepare("UPDATE _instance SET until = ? WHERE model = ? AND id = ? AND until IS NULL")?;
        let mut end = |record| self.explained(end.execute((revision, model, id_of(record))));
        let mut rows = 0;
        for &record in records {
            let data = encode(record);
            if let Some(old) = before.and_then(|it| it.get(record.id())).map(|it| it.record()) {
                if old.signature() == record.signature() && encode(old) == data {
                    continue;
                }
                end(old)?;
            }
            let row = (model, id_of(record), revision, kinds.id(record.signature())?, data);
            rows += self.explained(start.execute(row))?;
        }
        for old in before.into_iter().flat_map(Model::instances).map(|it| it.record()) {
            if records.binary_search_by_key(&id_of(old), |&record| id_of(record)).is_err() {
                rows += end(old)?;
            }
        }
        Ok(rows > 0)
    }

    fn schema_id(&self, schema: &Schema) -> Result<i64> {
        let Schema { name, files } = schema;
        for id in self.rows("SELECT id FROM _schema WHERE name = ?", [name], |row| row.get(0))? {
            if self.schema_with_id(id, name.clone())?.has_text_of(schema) {
                return Ok(id);
            }
        }
        let id = self.insert("INSERT INTO _schema (name) VALUES (?)", [name])?;
        for (position, file) in (0..).zip(files) {
            let row = (id, position, &file.name, &file.text);
            self.insert("INSERT INTO _schema_file VALUES (?, ?, ?, ?)", row)?;
        }
        Ok(id)
    }
}

impl KindIds<'_> {
    fn id(&mut self, signature: &Signature) -> Result<i64> {
        if let Some(&id) = self.known.get(signature) {
            return Ok(id);
        }
        let parts = match signature {
            Signature::Simple(_) => None,
            Signature::Complex(parts) => {
                Some(text_of(&Vec::from_iter(parts.iter().map(|it| (&it.entity, it.value_count)))))
            }
        };
        let row = (signature.to_string(), parts);
        let id = self.repository.insert("INSERT INTO _kind (entity, parts) VALUES (?, ?)", row)?;
        self.known.insert(signature.clone(), id);
        Ok(id)
    }
}

fn check_name(name: &str) -> Result<()> {
    if name.trim().is_empty() || name.contains(char::is_control) {
        return Err(Diagnostic::error("repo.name", format!("{name:?} cannot name a model"))
            .hint("give a name that is not blank, and fits on one line"));
    }
    Ok(())
}

fn to_be_stored(
    submission: &Submission,
    old: Option<&Contents>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Contents, Origins)> {
    let mut new = submission.contents.clone();
    if let Some(Schema { name, files }) = new.schema.as_mut().filter(|it| it.files.is_empty()) {
        let stored = old.iter().flat_map(|old| &old.schema);
        files.extend(
            stored.filter(|it| it.name.eq_ignore_ascii_case(name)).flat_map(|it| it.files.clone()),
        );
        if files.is_empty() {
            let message = format!("the schema `{name}` is not loaded, so only its name is stored");
            warnings.push(Diagnostic::warning("repo.no-schema", message).hint(
                "give its EXPRESS file with `--schema`, for queries, \
                 merges and the columns of views",
            ));
        }
    }
    match old.filter(|_| submission.merges) {
        Some(old) => merge(old, &new, submission.updates_schema, warnings),
        None => Ok((new, Origins::Same)),
    }
}

fn unbound(contents: &Contents) -> Model {
    Model::new(contents.store.clone(), None, 0)
}

/// SQLite's integers have a sign, so a number from 2⁶³ on is stored as a negative one.
fn id_of(record: Record) -> i64 {
    record.id().0.cast_signed()
}

/// The records by number, and the ranges of numbers that bring them back into their order.
fn sorted<'m>(records: impl Iterator<Item = Record<'m>>) -> (Vec<Record<'m>>, Vec<(i64, i64)>) {
    let mut records: Vec<_> = records.enumerate().collect();
    records.sort_by_cached_key(|&(_, record)| id_of(record));
    let runs = records.chunk_by(|(position, _), (next, _)| position + 1 == *next);
    let mut ranges: Vec<_> =
        runs.map(|run| (run[0].0, (id_of(run[0].1), id_of(run[run.len() - 1].1)))).collect();
    ranges.sort_unstable();
    let ranges = ranges.into_iter().map(|(_, range)| range).collect();
    (records.into_iter().map(|(_, record)| record).collect(), ranges)
}
