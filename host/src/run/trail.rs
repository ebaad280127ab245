//! What the steps of a job have made so far, and the way from there back to the input's lines.

use std::sync::Arc;

use stepflow_diagnostic::{Origin, Place};
use stepflow_model::{Id, Origins, Store};

use crate::files::{Input, Sources};
use crate::pipeline::Plan;
use crate::report::Location;

#[derive(Clone)]
pub struct Trail {
    plan: Arc<Plan>,
    sources: Sources,
    /// By step.
    pub files: Vec<Option<Arc<Input>>>,
    models: Vec<Kept>,
}

#[derive(Clone)]
enum Kept {
    Nothing,
    Model(Arc<Store>),
    Origins(Arc<Origins>),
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
            models: vec![Kept::Nothing; steps],
        }
    }

    pub fn keep(&mut self, step: usize, model: Store) {
        self.models[step] = Kept::Model(Arc::new(model));
    }

    pub fn model(&self, step: usize) -> Option<Arc<Store>> {
        match &self.models[step] {
            Kept::Model(model) => Some(model.clone()),
            _ => None,
        }
    }

    /// Gives back the memory of the models that `step` was the last to read.
    pub fn release_after(&mut self, step: usize) {
        for maker in (0..step).filter(|&maker| self.plan.last_reader_of(maker) == Some(step)) {
            if let Kept::Model(model) = std::mem::replace(&mut self.models[maker], Kept::Nothing) {
                let origins = |model: Store| Kept::Origins(model.into_origins().into());
                self.models[maker] = Arc::try_unwrap(model).map_or_else(Kept::Model, origins);
            }
        }
    }

    pub fn locate(&self, step: usize, place: &Place) -> Option<Location> {
        match place {
            Place::Source { file, bytes } => Some(self.sources.locate(file, bytes)),
            Place::Input(origin) => self.trace(step, *origin),
        }
    }

    /// The file that a step works on, however indirectly.
    pub fn file_of(&self, step: usize) -> Option<Location> {
        match &self.files[step] {
            Some(file) => Some(file.location()),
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
        let was_read = self.files[maker].is_some();
        Some(Location { instance: location.instance.or(was_read.then_some(id)), ..location })
    }

    /// Like [`trace`](Self::trace), but without a look into the file.
    pub fn root(&self, step: usize, origin: Origin) -> Option<Root> {
        let Origin::Instance { input, id } = origin else {
            return Some(Root { reader: step, origin });
        };
        let (maker, earlier) = self.step_back(step, input, id)?;
        self.root(maker, earlier?)
    }

    /// The step that made an instance, and where that got it from.
    fn step_back(&self, step: usize, input: u32, id: u64) -> Option<(usize, Option<Origin>)> {
        let (maker, _) = *self.plan.steps[step].inputs.get(input as usize)?;
        let origin = match &self.models[maker] {
            Kept::Nothing => None,
            Kept::Model(model) => model.record(Id(id)).and_then(|record| record.origin()),
            Kept::Origins(origins) => origins.of(Id(id)),
        };
        Some((maker, origin))
    }
}
