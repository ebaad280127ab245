use std::iter;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use stepflow_plugin::{Diagnostic, Encode, Id, ModelBuilder, Origin, Result};

use super::{Binding, Bindings, Entity, Names};
use crate::Shared;

/// The values of one entity's attributes, and those of its supertypes.
pub(crate) struct Values<'a> {
    pub names: &'static Names,
    pub own: &'a [&'a dyn Encode],
    pub inherited: Option<&'a Values<'a>>,
}

pub(crate) struct Writer<'o> {
    output: &'o mut ModelBuilder,
    bindings: Bindings,
    /// By address. The document keeps each alive while it is written.
    written: FxHashMap<usize, Id>,
    origin: Option<Origin>,
    /// The bindings of the instance in the making, subtype first.
    lineage: Vec<Rc<Binding>>,
    failure: Option<Diagnostic>,
}

impl<'o> Writer<'o> {
    pub fn new(output: &'o mut ModelBuilder) -> Result<Self> {
        let bindings = Bindings::new(output.dictionary()?);
        let written = FxHashMap::default();
        Ok(Self { output, bindings, written, origin: None, lineage: Vec::new(), failure: None })
    }

    pub fn shared<T: Entity>(&mut self, shared: &Shared<T>) -> Id {
        if let Some(&id) = self.written.get(&shared.address()) {
            return id;
        }
        let outer = self.origin;
        self.origin = shared.origin().or(outer);
        let id = T::write(shared, self, None);
        self.origin = outer;
        self.written.insert(shared.address(), id);
        id
    }

    pub fn add(&mut self, values: &Values) -> Id {
        self.try_add(values).unwrap_or_else(|failure| {
            self.failure.get_or_insert(failure);
            self.output.reserve()
        })
    }

    #[cold]
    pub fn refuse_number(&mut self) {
        self.failure.get_or_insert_with(|| {
            let error = Diagnostic::error(
                "drawing.overflow",
                "a size or a position is too large to work out",
            );
            let error = error.hint("look for a scale or a coordinate that is far out of range");
            self.origin.into_iter().fold(error, Diagnostic::at)
        });
    }

    /// Fails if the schema lacked a name, or a number was not finite.
    pub fn outcome(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    fn try_add(&mut self, values: &Values) -> Result<Id> {
        let levels = || iter::successors(Some(values), |level| level.inherited);
        self.lineage.clear();
        for level in levels() {
            self.lineage.push(self.bindings.of(level.names)?);
        }
        if let Some(origin) = self.origin {
            self.output.set_origin(origin);
        }
        let mut instance = self.output.add(self.lineage[0].entity);
        for (level, binding) in levels().zip(&self.lineage) {
            for (&attribute, value) in binding.attributes.iter().zip(level.own) {
                instance.put(attribute, *value);
            }
        }
        Ok(instance.finish())
    }
}
