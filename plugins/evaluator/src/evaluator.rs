//! The state that lasts from one evaluation to the next.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Origin};
use stepflow_dictionary::{AggregateKind, AttributeId, Dictionary, EntityId};
use stepflow_model::{Instance, Model};

use crate::code::Members;
use crate::fault::{Fault, exceeded};
use crate::routine::Routines;
use crate::run::{Roles, Trial, TypeNames};
use crate::stack::Stack;
use crate::{Aggregate, Built, Signature, Turns, Ty, Value};
use crate::{EntityRef, Layout, LayoutId, Limits, Namespace, Result, Schema, SchemaId};

/// How deep aggregates and constructed instances may nest in one value.
const MAX_VALUE_DEPTH: u32 = 60;

/// Compiled code and caches, over some schemas and their models.
pub struct Evaluator<'m> {
    pub(crate) limits: Limits,
    pub(crate) schemas: Vec<(&'m Schema, Option<&'m Model>)>,
    pub(crate) namespaces: Vec<Namespace<'m>>,
    pub(crate) signatures: Vec<Rc<Signature<'m>>>,
    /// Types that a dictionary cannot hold, because they are of another schema.
    pub(crate) attribute_types: FxHashMap<(SchemaId, AttributeId), Ty>,
    pub(crate) routines: Routines<'m>,
    /// By schema: whether compiled code may read attributes of its instances.
    pub(crate) may_read: Vec<bool>,
    /// Whether an instance of one schema may be given to an attribute of another, to be copied.
    pub copies_instances: bool,
    /// What is being mapped, if anything.
    pub origin: Option<Origin>,

    pub(crate) layouts: Vec<Layout<'m>>,
    /// By input: the layout of the model's first kind. Those of its others follow.
    pub(crate) first_layouts: Vec<u32>,
    pub(crate) new_layouts: FxHashMap<(SchemaId, Vec<EntityId>), LayoutId>,
    pub(crate) joined_layouts: FxHashMap<[LayoutId; 2], LayoutId>,
    pub(crate) extents: FxHashMap<EntityRef, Members<'m>>,
    pub(crate) roles: Roles<'m>,
    pub(crate) type_names: TypeNames<'m>,
    /// Long aggregates that were read, so that a loop over `x.points[i]` decodes them once.
    pub(crate) long_aggregates: FxHashMap<(Instance<'m>, u32), Value<'m>>,
    pub(crate) long_members: usize,
    /// One of each kind.
    empties: [Members<'m>; 5],
    pub(crate) trial: Option<Trial<'m>>,
    pub(crate) trials: u32,

    pub(crate) stack: Stack<'m>,
    /// Those that are under way, and the lists that they are gathering.
    pub(crate) loops: Vec<Turns<'m>>,
    pub(crate) lists: Vec<Vec<Value<'m>>>,
    pub(crate) depth: i64,
    pub(crate) steps: u64,
    last_step: u64,
    pub(crate) effects: u64,
}

impl<'m> Evaluator<'m> {
    pub fn new(limits: Limits) -> Self {
        use AggregateKind::{Any, Array, Bag, List, Set};
        Self {
            limits,
            schemas: Vec::new(),
            namespaces: Vec::new(),
            signatures: Vec::new(),
            attribute_types: FxHashMap::default(),
            routines: Routines::default(),
            may_read: Vec::new(),
            copies_instances: false,
            origin: None,
            layouts: Vec::new(),
            first_layouts: Vec::new(),
            new_layouts: FxHashMap::default(),
            joined_layouts: FxHashMap::default(),
            extents: FxHashMap::default(),
            roles: Roles::default(),
            type_names: TypeNames::default(),
            long_aggregates: FxHashMap::default(),
            long_members: 0,
            empties: [Array, List, Set, Bag, Any]
                .map(|kind| Rc::new(Aggregate::new(kind, Vec::new()))),
            trial: None,
            trials: 0,
            stack: Stack::default(),
            loops: Vec::new(),
            lists: Vec::new(),
            depth: 0,
            steps: 0,
            last_step: limits.steps.max(0) as u64,
            effects: 0,
        }
    }

    /// `model` must have been opened with the schema's dictionary. At most 255 schemas.
    pub fn add_schema(&mut self, schema: &'m Schema, model: Option<&'m Model>) -> SchemaId {
        let id = SchemaId(self.schemas.len() as u8);
        self.schemas.push((schema, model));
        self.may_read.push(false);
        if let Some(model) = model {
            let input = model.input() as usize;
            self.first_layouts.resize(self.first_layouts.len().max(input + 1), 0);
            self.first_layouts[input] = self.layouts.len() as u32;
            self.layouts.extend(model.kinds().iter().map(|kind| Layout {
                schema: id,
                dictionary: schema.dictionary(),
                ancestors: kind.ancestors().to_vec(),
                slots: kind.slots().to_vec(),
                read: Vec::new(),
            }));
        }
        id
    }

    #[inline]
    pub fn dictionary(&self, schema: SchemaId) -> &'m Dictionary {
        self.schema(schema).dictionary()
    }

    #[inline]
    pub(crate) fn schema(&self, schema: SchemaId) -> &'m Schema {
        self.schemas[usize::from(schema.0)].0
    }

    pub(crate) fn model(&self, schema: SchemaId) -> Option<&'m Model> {
        self.schemas[usize::from(schema.0)].1
    }

    pub(crate) fn schema_ids(&self) -> impl Iterator<Item = SchemaId> + use<> {
        (0..self.schemas.len() as u8).map(SchemaId)
    }

    /// Whether any code compiled so far may read an attribute of an instance of the schema.
    pub fn may_read(&self, schema: SchemaId) -> bool {
        self.may_read[usize::from(schema.0)]
    }

    pub fn set_attribute_type(&mut self, schema: SchemaId, attribute: AttributeId, ty: Ty) {
        self.attribute_types.insert((schema, attribute), ty);
    }

    pub fn attribute_type(&self, schema: SchemaId, attribute: AttributeId) -> Ty {
        let declared = || Ty::new(schema, &self.dictionary(schema)[attribute].domain);
        self.attribute_types.get(&(schema, attribute)).cloned().unwrap_or_else(declared)
    }

    /// How many steps all evaluations have taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Starts a new evaluation, as far as the limit on steps is concerned.
    #[inline]
    pub fn renew_steps(&mut self) {
        self.last_step = self.steps.saturating_add(self.limits.steps.max(0) as u64);
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps as u64;
        if self.steps > self.last_step {
            return Err(exceeded("max-steps", "this takes", self.limits.steps, "steps"));
        }
        Ok(())
    }

    /// Goes one call deeper, until [`ascend`](Self::ascend).
    #[inline]
    pub fn descend(&mut self, weight: i64) -> Result<()> {
        if self.depth + weight > self.limits.depth {
            return Err(exceeded("max-depth", "calls nest", self.limits.depth, "deep"));
        }
        self.spend(1)?;
        self.depth += weight;
        Ok(())
    }

    #[inline]
    pub fn ascend(&mut self, weight: i64) {
        self.depth -= weight;
    }

    /// Keeps the calls that are under way from being cached: they do more than give a value.
    pub fn note_effect(&mut self) {
        self.effects += 1;
    }

    /// Searches mostly find nothing, and that takes no memory.
    #[inline]
    pub(crate) fn aggregate(&self, kind: AggregateKind, members: Vec<Value<'m>>) -> Value<'m> {
        if members.is_empty() {
            Value::Aggregate(self.empty(kind))
        } else {
            Aggregate::new(kind, members).into()
        }
    }

    #[inline]
    pub(crate) fn empty(&self, kind: AggregateKind) -> Members<'m> {
        self.empties[kind as usize].clone()
    }

    pub(crate) fn build(&mut self, layout: LayoutId, values: Vec<Value<'m>>) -> Built<'m> {
        // A mapping gets a new instance from each call, where a rule could not tell the difference.
        self.effects += u64::from(!self.namespaces.is_empty());
        Built::new(layout, values, self.origin)
    }

    #[inline]
    pub fn check_size(&self, size: usize) -> Result<()> {
        if size as u64 > self.limits.size.max(0) as u64 {
            return Err(exceeded("max-size", "a value has", self.limits.size, "members or bytes"));
        }
        Ok(())
    }

    /// Refuses a value that has grown too large or too deep.
    #[inline]
    pub fn checked(&self, value: Value<'m>) -> Result<Value<'m>> {
        let bulk = value.bulk();
        if bulk.depth > MAX_VALUE_DEPTH {
            return Err(too_deep());
        }
        self.check_size(bulk.size as usize).map(|()| value)
    }

    /// A value for a message, with the entity of any instance.
    pub fn describe(&self, value: &Value<'m>) -> String {
        match (value, self.layout_of(value)) {
            (Value::Built(_) | Value::Made(_), Some(layout)) => {
                format!("a new `{}`", self.layout(layout).name())
            }
            _ => value.to_string(),
        }
    }
}

#[cold]
fn too_deep() -> Fault {
    let message = format!("a value is nested more than {MAX_VALUE_DEPTH} deep");
    Diagnostic::error("express.limit", message).into()
}
