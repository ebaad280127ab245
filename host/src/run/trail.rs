//! What the steps of a job have made so far, and the way from there back to the input's lines.

use std::sync::Arc;

use stepflow_diagnostic::{Origin, Place};
use stepflow_model::{Id, Origins, Record, Store};
use stepflow_protocol::SheetLayout;

use super::cells::Row;
use crate::files::{Input, Sources};
use crate::pipeline::Plan;
use crate::plugin::repository::Lineage;
use crate::report::Location;

#[derive(Clone)]
pub struct Trail {
    plan: Arc<Plan>,
    sources: Sources,
    /// By step.
    pub files: Vec<Option<Arc<Input>>>,
    /// The paths of those that are read.
    pub repositories: Vec<Option<String>>,
    pub lineages: Vec<Option<Lineage>>,
    models: Vec<Kept>,
}

#[derive(Clone)]
enum Kept {
    Nothing,
    Model(Arc<Store>),
    Origins(Arc<Origins>),
    /// It stays whole, since a cell is found by its value.
    Sheets(Arc<Store>, Arc<[SheetLayout]>),
}

/// A place in the file of a step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Root {
    pub reader: usize,
    pub origin: Origin,
}

impl Trail {
    pub fn new(plan: &Arc<Plan>, sources: &Sources) -> Self {
        let steps = plan.steps.len();
        Self {
            plan: plan.clone(),
            sources: sources.clone(),
            files: vec![None; steps],
            repositories: vec![None; steps],
            lineages: vec![None; steps],
            models: vec![Kept::Nothing; steps],
        }
    }

    pub fn keep(&mut self, step: usize, model: Store, sheets: Vec<SheetLayout>) {
        self.models[step] = if sheets.is_empty() {
            Kept::Model(model.into())
        } else {
            Kept::Sheets(model.into(), sheets.into())
        };
    }

    pub fn model(&self, step: usize) -> Option<Arc<Store>> {
        match &self.models[step] {
            Kept::Model(model) | Kept::Sheets(model, _) => Some(model.clone()),
            _ => None,
        }
    }

    /// Gives back the memory of the models that `step` was the last to read.
    pub fn release_after(&mut self, step: usize) {
        for maker in (0..step).filter(|&maker| self.plan.last_reader_of(maker) == Some(step)) {
            let origins = |model: Store| Kept::Origins(model.into_origins().into());
            self.models[maker] = match std::mem::replace(&mut self.models[maker], Kept::Nothing) {
                Kept::Model(model) => Arc::try_unwrap(model).map_or_else(Kept::Model, origins),
                other => other,
            };
        }
    }

    /// `values` are the positions of those that matter, if the place is an instance.
    pub fn locate(&self, step: usize, place: &Place, values: &[u32]) -> Option<Location> {
        let origin = match place {
            Place::Source { file, bytes } => return Some(self.sources.locate(file, bytes)),
            Place::Input(origin) => *origin,
        };
        let mut location = self.trace(step, origin)?;
        if let Some((row, instance)) = self.row(step, origin).zip(self.record(step, origin)) {
            location.cells = row.cells_of(instance, values);
        }
        Some(location)
    }

    /// The file that a step works on, however indirectly.
    pub fn file_of(&self, step: usize) -> Option<Location> {
        match &self.files[step] {
            Some(file) => Some(file.location()),
            None if let Some(path) = &self.repositories[step] => Some(Location::file(path)),
            None => self.file_of(self.plan.steps[step].inputs.first()?.0),
        }
    }

    pub fn trace(&self, step: usize, origin: Origin) -> Option<Location> {
        let (input, id) = match origin {
            Origin::Byte(offset) => return Some(self.files[step].as_ref()?.locate_byte(offset)),
            Origin::Line(line) => return Some(self.files[step].as_ref()?.locate_line(line)),
            Origin::Instance { input, id } => (input, id),
        };
        let (maker, earlier) = self.step_back(step, input, id)?;
        let location =
            earlier.and_then(|origin| self.trace(maker, origin)).or_else(|| self.file_of(maker))?;
        let was_read = self.files[maker].is_some() || self.repositories[maker].is_some();
        let instance = location.instance.or(was_read.then_some(id));
        let sheet = self.row(step, origin).and_then(|row| row.sheet.name.clone());
        Some(Location { instance, sheet, ..location })
    }

    /// Like [`trace`](Self::trace), but without a look into the file.
    pub fn root(&self, step: usize, origin: Origin) -> Option<Root> {
        let Origin::Instance { input, id } = origin else {
            return Some(Root { reader: step, origin });
        };
        let (maker, earlier) = self.step_back(step, input, id)?;
        self.root(maker, earlier?)
    }

    /// The row of a sheet that an instance stems from.
    fn row(&self, step: usize, origin: Origin) -> Option<Row<'_>> {
        let Origin::Instance { input, id } = origin else { return None };
        let (maker, earlier) = self.step_back(step, input, id)?;
        let Kept::Sheets(model, sheets) = &self.models[maker] else {
            return self.row(maker, earlier?);
        };
        let sheet = sheets.iter().find(|sheet| sheet.instances.contains(&id))?;
        Some(Row { sheet, record: model.record(Id(id))? })
    }

    fn record(&self, step: usize, origin: Origin) -> Option<Record<'_>> {
        let Origin::Instance { input, id } = origin else { return None };
        let (maker, _) = *self.plan.steps[step].inputs.get(input as usize)?;
        match &self.models[maker] {
            Kept::Model(model) | Kept::Sheets(model, _) => model.record(Id(id)),
            _ => None,
        }
    }

    /// The step that made an instance, and where that got it from.
    fn step_back(&self, step: usize, input: u32, id: u64) -> Option<(usize, Option<Origin>)> {
        let (maker, _) = *self.plan.steps[step].inputs.get(input as usize)?;
        if let Some(Lineage { writer, origins }) = &self.lineages[maker]
            && let Some(Id(id)) = origins.of(Id(id))
        {
            return Some((*writer, Some(Origin::Instance { input: 0, id })));
        }
        let origin = match &self.models[maker] {
            Kept::Nothing => None,
            Kept::Model(model) | Kept::Sheets(model, _) => {
                model.record(Id(id)).and_then(|record| record.origin())
            }
            Kept::Origins(origins) => origins.of(Id(id)),
        };
        Some((maker, origin))
    }
}
