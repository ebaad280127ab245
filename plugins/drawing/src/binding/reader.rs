use std::any::Any;
use std::rc::Rc;
use std::slice;

use rustc_hash::FxHashMap;
use stepflow_plugin::{AttributeId, Diagnostic, Id, Instance, Model, Origin, Result, Value};

use super::{Binding, Bindings, Entity, Field, Named, Names};
use crate::Shared;

/// The longest chain of [`Shared`] instances in a document that was read. An insert and its block
/// are two. Code may recurse over a document because of it.
pub const MAX_DEPTH: usize = 256;

pub(crate) struct Reader<'m> {
    model: &'m Model,
    bindings: Bindings,
    shared: FxHashMap<Id, Progress>,
    /// How many shared instances are being read.
    depth: usize,
    /// The longest chain below the innermost of those, so far.
    height: usize,
}

enum Progress {
    Begun,
    Read { shared: Box<dyn Any>, height: usize },
}

impl<'m> Reader<'m> {
    pub fn new(model: &'m Model) -> Result<Self> {
        let bindings = Bindings::new(model.dictionary()?.clone());
        Ok(Self { model, bindings, shared: FxHashMap::default(), depth: 0, height: 0 })
    }

    pub fn binding(&mut self, names: &'static Names) -> Result<Rc<Binding>> {
        self.bindings.of(names)
    }

    pub fn follow(&self, value: Value) -> Option<Instance<'m>> {
        self.model.get(value.reference()?)
    }

    pub fn all<T: Entity + Named>(&mut self) -> Result<Vec<Shared<T>>> {
        let entity = self.binding(T::names())?.entity;
        self.model.instances_of(entity).map(|instance| self.shared(instance)).collect()
    }

    /// Reads the next of the attributes.
    pub fn field<T: Field>(
        &mut self,
        instance: Instance,
        attributes: &mut slice::Iter<AttributeId>,
    ) -> Result<T> {
        let attribute = *attributes.next().expect("a binding has an attribute per field");
        T::from_value(instance.get(attribute), self)?.ok_or_else(|| self.unfit(instance, attribute))
    }

    pub fn shared<T: Entity>(&mut self, instance: Instance) -> Result<Shared<T>> {
        match self.shared.get(&instance.id()) {
            Some(Progress::Begun) => return Err(cycle(instance)),
            Some(Progress::Read { shared, height }) => {
                self.height = self.height.max(*height);
                let shared = shared.downcast_ref::<Shared<T>>().cloned();
                return shared.ok_or_else(|| Self::unknown_subtype(instance));
            }
            None if self.depth == MAX_DEPTH => return Err(too_deep(instance)),
            None => self.shared.insert(instance.id(), Progress::Begun),
        };
        let siblings = std::mem::take(&mut self.height);
        self.depth += 1;
        let shared = Shared::with_origin(T::read(instance, self)?, Origin::from(instance));
        self.depth -= 1;
        let height = self.height + 1;
        if height > MAX_DEPTH {
            return Err(too_deep(instance));
        }
        self.height = siblings.max(height);
        self.shared
            .insert(instance.id(), Progress::Read { shared: Box::new(shared.clone()), height });
        Ok(shared)
    }

    pub fn unknown_subtype(instance: Instance) -> Diagnostic {
        invalid(format!("a drawing cannot have a `{}`", instance.kind().signature()), instance)
    }

    fn unfit(&self, instance: Instance, attribute: AttributeId) -> Diagnostic {
        let entity = instance.kind().signature().to_string().to_lowercase();
        let name = &self.bindings.dictionary[attribute].name;
        let fault =
            if instance.get(attribute).is_set() { "has an unfit value" } else { "is unset" };
        invalid(format!("`{entity}.{name}` {fault}"), instance)
    }
}

fn invalid(message: String, instance: Instance) -> Diagnostic {
    Diagnostic::error("drawing.invalid", message)
        .at(instance)
        .hint("a `validate` step before this one lists every such fault")
}

fn cycle(instance: Instance) -> Diagnostic {
    let entity = instance.kind().signature().to_string().to_lowercase();
    Diagnostic::error("drawing.cycle", format!("this {entity} is part of itself"))
        .at(instance)
        .hint("remove the reference that closes the circle")
}

fn too_deep(instance: Instance) -> Diagnostic {
    let message = format!("blocks are nested more than {} deep", MAX_DEPTH / 2);
    Diagnostic::error("drawing.too-deep", message).at(instance).hint("explode the inner blocks")
}
