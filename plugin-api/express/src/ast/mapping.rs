//! The maps and views of EXPRESS-X.

use super::{Assignment, Bounds, DomainRule, Expr, Inheritance, Local, Name};
use super::{QualifiedName, RepeatControl, Span, Type};

/// A `MAP` or a `DEPENDENT_MAP`.
#[derive(Debug, Clone, PartialEq)]
pub struct Map {
    pub name: Name,
    pub is_dependent: bool,
    pub targets: Vec<TargetParameter>,
    pub subtype_of: Option<QualifiedName>,
    /// At least one.
    pub partitions: Vec<Partition<MapBody>>,
    pub span: Span,
}

/// `name : [AGGREGATE [bounds] OF] entity & entity`
#[derive(Debug, Clone, PartialEq)]
pub struct TargetParameter {
    pub name: Name,
    pub is_aggregate: bool,
    pub bounds: Option<Bounds>,
    pub entities: Vec<QualifiedName>,
}

/// A binding and what is made of it. A map or view without `PARTITION` has one with no name.
#[derive(Debug, Clone, PartialEq)]
pub struct Partition<Body> {
    pub name: Option<Name>,
    pub binding: Binding,
    pub body: Body,
    pub span: Span,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Binding {
    pub from: Vec<SourceParameter>,
    pub locals: Vec<Local>,
    pub conditions: Vec<DomainRule>,
    pub identified_by: Vec<IdParameter>,
    pub ordered_by: Vec<Expr>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct SourceParameter {
    pub name: Name,
    /// Always a named type, except in a dependent map.
    pub ty: Type,
}

#[derive(Debug, Clone, PartialEq)]
pub struct IdParameter {
    pub name: Option<Name>,
    pub value: Expr,
}

#[derive(Debug, Clone, PartialEq)]
pub enum MapBody {
    /// At least one.
    Project(Vec<Projection>),
    Return(Expr),
}

/// `[FOR control;] SELECT assignments`
#[derive(Debug, Clone, PartialEq)]
pub struct Projection {
    pub control: Option<LoopControl>,
    pub assignments: Vec<Assignment>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum LoopControl {
    /// `EACH a IN x AND b IN y INDEXING i`
    Each {
        sources: Vec<(Name, Expr)>,
        index: Option<Name>,
    },
    Repeat(Box<RepeatControl>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct View {
    pub name: Name,
    /// `VIEW name : type`, for a view that returns values.
    pub result: Option<Type>,
    pub inheritance: Inheritance,
    /// At least one.
    pub partitions: Vec<Partition<ViewBody>>,
    pub span: Span,
}

impl View {
    /// Those of its first partition. The others must declare the same.
    pub fn attributes(&self) -> &[ViewAttribute] {
        match self.partitions.first().map(|partition| &partition.body) {
            Some(ViewBody::Select(attributes)) => attributes,
            _ => &[],
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum ViewBody {
    Select(Vec<ViewAttribute>),
    Return(Expr),
}

/// `name : [OPTIONAL] type := value;`
#[derive(Debug, Clone, PartialEq)]
pub struct ViewAttribute {
    pub name: Name,
    pub is_optional: bool,
    pub ty: Type,
    pub value: Expr,
}
