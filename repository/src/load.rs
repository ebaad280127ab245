//! From the rows of a revision to its pages.

use std::sync::Arc;

use rusqlite::Row;
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use stepflow_diagnostic::{Result, SourceFile};
use stepflow_model::{Id, Page, PageWriter, Part, Signature, Store};

use crate::{Contents, Repository, Revision, Schema, json};

/// By their ids in the file.
pub type Kinds = FxHashMap<i64, Signature>;

impl Repository {
    pub fn contents(&self, revision: &Revision) -> Result<Contents> {
        let mut pages = Vec::new();
        self.for_each_page(revision, |page| {
            pages.push(page);
            Ok(())
        })?;
        let store = Store::new(revision.schema.clone(), self.header(revision)?, pages);
        let store = store.map_err(|it| self.damaged(format_args!("it has {} twice", it.id)))?;
        Ok(Contents { store: Arc::new(store), schema: self.schema(revision)? })
    }

    pub fn schema(&self, revision: &Revision) -> Result<Option<Schema>> {
        let known = revision.schema_id.zip(revision.schema.clone());
        known.map(|(id, name)| self.schema_with_id(id, name)).transpose()
    }

    pub fn header(&self, revision: &Revision) -> Result<Option<Page>> {
        let query = "SELECT id, kind, data FROM _header
            WHERE model = ? AND revision = ? ORDER BY position";
        let (kinds, mut page) = (self.kinds()?, PageWriter::default());
        let add = |row: &Row| Ok(self.add_record(row, &kinds, &mut page));
        let added = self.rows(query, (revision.model_id, revision.number), add)?;
        added.into_iter().collect::<Result<()>>()?;
        (!page.is_empty()).then(|| self.finish(&mut page)).transpose()
    }

    /// Hands over the instances, in the order in which they were saved.
    pub fn for_each_page(
        &self,
        revision: &Revision,
        mut take: impl FnMut(Page) -> Result<()>,
    ) -> Result<()> {
        let mut range = self.explained(self.connection.prepare(
            "SELECT id, kind, data FROM _instance
            WHERE model = ?1 AND id BETWEEN ?3 AND ?4 AND since <= ?2 AND ifnull(until > ?2, TRUE)
            ORDER BY id",
        ))?;
        let (kinds, mut page, mut count) = (self.kinds()?, PageWriter::default(), 0);
        for (first, last) in self.sequence(revision)? {
            let rows = range.query((revision.model_id, revision.number, first, last));
            let mut rows = self.explained(rows)?;
            while let Some(row) = self.explained(rows.next())? {
                self.add_record(row, &kinds, &mut page)?;
                count += 1;
                if page.is_full() {
                    take(self.finish(&mut page)?)?;
                }
            }
        }
        if count != revision.instances {
            let Revision { name, number, instances, .. } = revision;
            return Err(self.damaged(format_args!(
                "revision {number} of `{name}` has {count} instances, and had {instances}"
            )));
        }
        if page.is_empty() { Ok(()) } else { take(self.finish(&mut page)?) }
    }

    pub(crate) fn sequence(&self, revision: &Revision) -> Result<Vec<(i64, i64)>> {
        let query = "SELECT sequence FROM _revision WHERE model = ? AND number = ?";
        let texts: Vec<String> =
            self.rows(query, (revision.model_id, revision.number), |row| row.get(0))?;
        self.parsed(&texts.concat())
    }

    pub(crate) fn schema_with_id(&self, id: i64, name: String) -> Result<Schema> {
        let query = "SELECT name, text FROM _schema_file WHERE schema = ? ORDER BY position";
        let file = |row: &Row| Ok(SourceFile { name: row.get(0)?, text: row.get(1)? });
        Ok(Schema { name, files: self.rows(query, [id], file)? })
    }

    pub(crate) fn kinds(&self) -> Result<Kinds> {
        let rows: Vec<(i64, String, Option<String>)> =
            self.rows("SELECT id, entity, parts FROM _kind", (), |row| row.try_into())?;
        let kind = |(id, entity, parts): (_, _, Option<String>)| {
            let Some(parts) = parts else { return Ok((id, Signature::Simple(entity))) };
            let parts = self.parsed::<Vec<_>>(&parts)?.into_iter();
            let parts = parts.map(|(entity, value_count)| Part { entity, value_count });
            Ok((id, Signature::Complex(parts.collect())))
        };
        rows.into_iter().map(kind).collect()
    }

    fn add_record(&self, row: &Row, kinds: &Kinds, page: &mut PageWriter) -> Result<()> {
        let id = Id(self.explained(row.get(0).map(i64::cast_unsigned))?);
        let kind = kinds.get(&self.explained(row.get(1))?);
        let data = self.explained(row.get_ref(2))?.as_str().ok();
        match kind.zip(data.and_then(|data| json::decode(data, page.values()))) {
            Some((Signature::Simple(entity), count)) => page.end_simple(id, entity, count, None),
            Some((Signature::Complex(parts), _)) => page.end_complex(id, parts, None),
            None => return Err(self.damaged(format_args!("the instance {id} cannot be read"))),
        }
        Ok(())
    }

    fn finish(&self, page: &mut PageWriter) -> Result<Page> {
        Page::verified(page.take()).map_err(|why| self.damaged(why))
    }

    fn parsed<T: DeserializeOwned>(&self, text: &str) -> Result<T> {
        serde_json::from_str(text).map_err(|error| self.damaged(error))
    }
}
