//! A mapping, compiled. Maps and views are planned alike: a view is a map to an entity of its own.

mod binding;
mod body;
mod constants;
mod family;
mod names;
mod partition;
mod uniform;

use stepflow_evaluator::{
    At, Conversion, EntityRef, Evaluator, Filter, GlobalRule, Loop, Node, SchemaId,
};
use stepflow_evaluator::{Statement, Ty};
use stepflow_express::ast::Declaration;
use stepflow_plugin::{AttributeId, Diagnostic};

pub use family::inherit;

use crate::Tuning;
use crate::schemas::Schemas;
use crate::units::{Declared, Units};

pub struct Plan<'m> {
    pub families: Vec<Family<'m>>,
    /// Those of all families.
    pub partitions: Vec<Partition<'m>>,
    /// By the number that compiled calls have for them.
    pub callees: Vec<Callee>,
    pub rules: Vec<GlobalRule<'m>>,
    pub views: SchemaId,
    pub is_view: bool,
}

/// A map or a view, with its subtypes.
pub struct Family<'m> {
    pub name: &'m str,
    pub kind: Kind,
    /// Whether it runs without being called.
    pub is_automatic: bool,
    pub partitions: std::ops::Range<usize>,
    /// The entity of a view.
    pub entity: Option<EntityRef>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Map,
    Dependent,
    View,
}

pub enum Callee {
    Member {
        family: usize,
        /// The map or view itself, by its place among all of them.
        member: usize,
        /// For each name before `@`, the number of that target.
        targets: Vec<u32>,
    },
    Dropped,
    Approximated,
    Timestamp,
    InstanceNumber,
}

/// A binding, and what is made of it. Its sources are the first variables of its frame.
pub struct Partition<'m> {
    pub family: usize,
    pub at: At<'m>,
    pub sources: Vec<Ty>,
    /// Of a dependent map: conversions of its arguments to its parameters' types.
    pub conversions: Vec<(usize, Conversion)>,
    /// Of a dependent map: the parameters in which values of different types are different.
    pub selects: Vec<usize>,
    /// One for each source, in the order of the join, with the conditions that it can decide.
    pub scans: Vec<Filter<'m>>,
    /// `IDENTIFIED_BY`, or the sources if there is only `ORDERED_BY`.
    pub key: Option<Vec<Node<'m>>>,
    pub is_identified: bool,
    pub order: Vec<Node<'m>>,
    /// The root first, and each after its supertypes.
    pub layers: Vec<Layer<'m>>,
    /// The locals that no condition or key needs.
    pub late_locals: Vec<Local<'m>>,
    /// How many variables last from the binding to the assignments.
    pub width: usize,
    pub frame_size: usize,
}

pub struct Local<'m> {
    pub slot: u32,
    pub value: Node<'m>,
    /// Whether it is the same for all tuples of a class.
    pub is_uniform: bool,
}

/// What one map of a family adds to its supertypes in one partition.
#[derive(Default)]
pub struct Layer<'m> {
    pub member: usize,
    pub parents: Vec<usize>,
    pub children: Vec<usize>,
    /// How many layers there are below it, at the deepest.
    pub height: usize,
    pub locals: Vec<Local<'m>>,
    pub conditions: Vec<Node<'m>>,
    pub targets: Vec<Target<'m>>,
    pub steps: Vec<Step<'m>>,
    /// With whether it is the same for all tuples of a class.
    pub result: Option<(Node<'m>, bool)>,
}

#[derive(Clone)]
pub struct Target<'m> {
    pub name: &'m str,
    /// The same for all targets of one name in a family.
    pub number: u32,
    pub slot: u32,
    pub is_aggregate: bool,
    pub entities: Vec<EntityRef>,
    pub at: At<'m>,
}

pub enum Step<'m> {
    Assign(Assignment<'m>),
    /// An assignment to a `LOCAL`.
    Local(Statement<'m>),
    Loop(Loop<'m>, Vec<Step<'m>>),
}

/// `target[instance].attribute[member] := value`
pub struct Assignment<'m> {
    pub target: u32,
    pub instance: Option<Node<'m>>,
    pub attribute: AttributeId,
    pub member: Option<Node<'m>>,
    pub value: Node<'m>,
    /// Whether it is the same for all tuples of a class.
    pub is_uniform: bool,
}

impl<'m> Plan<'m> {
    /// The plan can be run only if none of the `faults` is an error.
    pub fn new(
        ev: &mut Evaluator<'m>,
        units: &'m Units,
        declared: &[Declared<'m>],
        schemas: &Schemas<'m>,
        tuning: &'m Tuning,
        faults: &mut Vec<Diagnostic>,
    ) -> Self {
        let members = family::members(declared);
        names::declare(ev, units, declared, &members, schemas, faults);
        constants::set(ev, declared, &tuning.constants, faults);
        let mut plan = Self {
            families: Vec::new(),
            partitions: Vec::new(),
            callees: names::built_ins(ev),
            rules: Vec::new(),
            views: schemas.views(),
            is_view: units.is_view(),
        };
        plan.add_families(ev, members, faults);

        let is_routine =
            |it: &&Declared| !matches!(it.declaration, Declaration::Map(_) | Declaration::View(_));
        let routines: Vec<_> =
            declared.iter().filter(is_routine).map(|it| (it.scope(), it.declaration)).collect();
        faults.extend(ev.compile_declarations(&routines));
        let listed = declared.iter().filter(|it| it.is_listed);
        plan.rules.extend(listed.filter_map(|it| ev.global_rule(it.scope(), it.declaration)));
        plan
    }
}

impl<'m> Step<'m> {
    /// This step, and those within it.
    pub fn with_inner(&self) -> impl Iterator<Item = &Self> {
        let inner = if let Self::Loop(_, steps) = self { &steps[..] } else { &[] };
        [self].into_iter().chain(inner)
    }

    pub fn is_uniform(&self) -> bool {
        match self {
            Self::Assign(assignment) => assignment.is_uniform,
            Self::Local(_) => false,
            Self::Loop(_, steps) => steps.iter().all(Self::is_uniform),
        }
    }

    pub fn assignment(&self) -> Option<&Assignment<'m>> {
        if let Self::Assign(assignment) = self { Some(assignment) } else { None }
    }

    /// An assignment of a whole attribute of a single instance.
    pub fn plain(&self) -> Option<&Assignment<'m>> {
        self.assignment().filter(|it| it.instance.is_none() && it.member.is_none())
    }
}
