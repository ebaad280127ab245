//! What the steps of a job have made so far, and the way from there back to the input's lines.

use std::sync::Arc;

use stepflow_diagnostic::{Origin, Place};
use stepflow_model::{Id, Origins, Store};

use crate::files::{Input, Sources};
use crate::pipeline::Plan;
use crate::report::Location;

pub struct Trail<'p> {
    plan: &'p Plan,
    sources: &'p Sources,
    /// By step.
    pub files: Vec<Option<Arc<Input>>>,
    models: Vec<Kept>,
}

enum Kept {
    Nothing,
    Model(Arc<Store>),
    Origins(Origins),
}

impl<'p> Trail<'p> {
    pub fn new(plan: &'p Plan, sources: &'p Sources) -> Self {
        let models = plan.steps.iter().map(|_| Kept::Nothing).collect();
        Self { plan, sources, files: vec![None; plan.steps.len()], models }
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
                self.models[maker] = Arc::try_unwrap(model)
                    .map_or_else(Kept::Model, |it| Kept::Origins(it.into_origins()));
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
        let (maker, _) = *self.plan.steps[step].inputs.get(input as usize)?;
        let earlier = match &self.models[maker] {
            Kept::Nothing => None,
            Kept::Model(model) => model.record(Id(id)).and_then(|record| record.origin()),
            Kept::Origins(origins) => origins.of(Id(id)),
        };
        let location =
            earlier.and_then(|origin| self.trace(maker, origin)).or_else(|| self.file_of(maker))?;
        let was_read = self.files[maker].is_some();
        Some(Location { instance: location.instance.or(was_read.then_some(id)), ..location })
    }
}
