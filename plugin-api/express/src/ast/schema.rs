//! Schemas, entities and types.

use stepflow_dictionary::AggregateKind;

use super::{Algorithm, Expr, Map, Name, QualifiedName, Rule, Span, View};

/// A `SCHEMA`, `SCHEMA_MAP` or `SCHEMA_VIEW`.
#[derive(Debug, Clone, PartialEq)]
pub struct Schema {
    pub kind: UnitKind,
    pub name: Name,
    pub version: Option<String>,
    pub interfaces: Vec<Interface>,
    /// In the order of the text.
    pub declarations: Vec<Declaration>,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnitKind {
    Schema,
    SchemaMap,
    SchemaView,
}

/// `USE FROM` or `REFERENCE FROM`.
#[derive(Debug, Clone, PartialEq)]
pub struct Interface {
    pub kind: InterfaceKind,
    /// EXPRESS-X: `REFERENCE FROM alias : schema`.
    pub alias: Option<Name>,
    pub schema: Name,
    /// Empty if the whole schema is taken.
    pub items: Vec<InterfaceItem>,
    pub role: Option<ImportRole>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum InterfaceKind {
    Reference,
    Use,
}

/// `name [AS rename]`
#[derive(Debug, Clone, PartialEq)]
pub struct InterfaceItem {
    pub name: Name,
    pub rename: Option<Name>,
}

/// `AS SOURCE` or `AS TARGET`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ImportRole {
    Source,
    Target,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Declaration {
    Constant(Constant),
    Type(TypeDecl),
    Entity(Entity),
    SubtypeConstraint(SubtypeConstraint),
    Function(Algorithm),
    Procedure(Algorithm),
    Rule(Rule),
    /// `MAP` or `DEPENDENT_MAP`.
    Map(Map),
    View(View),
}

impl Declaration {
    pub fn name(&self) -> &Name {
        self.head().0
    }

    /// The whole declaration, up to its last `;`.
    pub fn span(&self) -> Span {
        self.head().1
    }

    /// What it is, for a message: "an entity".
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Constant(_) => "a constant",
            Self::Type(_) => "a type",
            Self::Entity(_) => "an entity",
            Self::SubtypeConstraint(_) => "a subtype constraint",
            Self::Function(_) => "a function",
            Self::Procedure(_) => "a procedure",
            Self::Rule(_) => "a rule",
            Self::Map(_) => "a map",
            Self::View(_) => "a view",
        }
    }

    /// `None` unless it has instances: an entity, or a view that does not return values.
    pub fn inheritance(&self) -> Option<&Inheritance> {
        match self {
            Self::Entity(Entity { inheritance, .. })
            | Self::View(View { inheritance, result: None, .. }) => Some(inheritance),
            _ => None,
        }
    }

    /// `None` unless it is a type.
    pub fn underlying(&self) -> Option<&Underlying> {
        match self {
            Self::Type(ty) => Some(&ty.underlying),
            _ => None,
        }
    }

    fn head(&self) -> (&Name, Span) {
        match self {
            Self::Constant(Constant { name, span, .. })
            | Self::Type(TypeDecl { name, span, .. })
            | Self::Entity(Entity { name, span, .. })
            | Self::SubtypeConstraint(SubtypeConstraint { name, span, .. })
            | Self::Function(Algorithm { name, span, .. })
            | Self::Procedure(Algorithm { name, span, .. })
            | Self::Rule(Rule { name, span, .. })
            | Self::Map(Map { name, span, .. })
            | Self::View(View { name, span, .. }) => (name, *span),
        }
    }
}

/// One line of a `CONSTANT` block.
#[derive(Debug, Clone, PartialEq)]
pub struct Constant {
    pub name: Name,
    pub ty: Type,
    pub value: Expr,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub struct TypeDecl {
    pub name: Name,
    pub underlying: Underlying,
    pub where_rules: Vec<DomainRule>,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Underlying {
    Concrete(Type),
    Enumeration(Choices),
    Select(Choices),
}

impl Underlying {
    pub fn choices(&self) -> Option<&Choices> {
        match self {
            Self::Concrete(_) => None,
            Self::Enumeration(choices) | Self::Select(choices) => Some(choices),
        }
    }
}

/// The body of an enumeration or a select.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choices {
    pub is_extensible: bool,
    /// `GENERIC_ENTITY`: a select that may be extended with entities only.
    pub entities_only: bool,
    pub based_on: Option<Name>,
    pub items: Vec<Name>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub enum TypeKind {
    Integer,
    /// With its precision.
    Real(Option<Box<Expr>>),
    Number,
    Boolean,
    Logical,
    String(Option<Box<Width>>),
    Binary(Option<Box<Width>>),
    /// An entity, a defined type or a view.
    Named(QualifiedName),
    Aggregate(Box<AggregateType>),
    /// With its type label.
    Generic(Option<Name>),
    GenericEntity(Option<Name>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Width {
    pub most: Expr,
    pub is_fixed: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct AggregateType {
    pub kind: AggregateKind,
    /// `AGGREGATE : label OF`
    pub label: Option<Name>,
    pub bounds: Option<Bounds>,
    pub optional_members: bool,
    /// Whether the word `UNIQUE` is written.
    pub unique_members: bool,
    pub member: Type,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Bounds {
    pub lower: Expr,
    pub upper: Expr,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entity {
    pub name: Name,
    pub inheritance: Inheritance,
    /// Explicit, then derived, then inverse.
    pub attributes: Vec<Attribute>,
    pub unique_rules: Vec<UniqueRule>,
    pub where_rules: Vec<DomainRule>,
    pub span: Span,
}

/// The `SUPERTYPE` and `SUBTYPE` clauses of an entity or a view.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Inheritance {
    pub is_abstract: bool,
    pub supertype_of: Option<SupertypeExpr>,
    pub subtype_of: Vec<Name>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum SupertypeExpr {
    Entity(Name),
    OneOf(Vec<SupertypeExpr>),
    And(Vec<SupertypeExpr>),
    AndOr(Vec<SupertypeExpr>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Attribute {
    /// The name from here on: after `RENAMED`, the new one.
    pub name: Name,
    /// `SELF\entity.attribute`
    pub redeclares: Option<AttributeRef>,
    pub kind: AttributeKind,
    pub ty: Type,
}

impl Attribute {
    /// Whether it is new, or `RENAMED`.
    pub fn is_named_here(&self) -> bool {
        self.redeclares.as_ref().is_none_or(|inherited| inherited.attribute != self.name)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum AttributeKind {
    Required,
    Optional,
    Derived(Expr),
    /// `FOR [entity.]attribute`
    Inverse(AttributeRef),
}

/// An attribute, with the entity in which to look for it.
#[derive(Debug, Clone, PartialEq)]
pub struct AttributeRef {
    pub entity: Option<Name>,
    pub attribute: Name,
}

#[derive(Debug, Clone, PartialEq)]
pub struct UniqueRule {
    pub label: Option<Name>,
    pub attributes: Vec<AttributeRef>,
    pub span: Span,
}

/// One condition of a `WHERE` clause.
#[derive(Debug, Clone, PartialEq)]
pub struct DomainRule {
    pub label: Option<Name>,
    pub condition: Expr,
}

#[derive(Debug, Clone, PartialEq)]
pub struct SubtypeConstraint {
    pub name: Name,
    pub entity: Name,
    pub is_abstract: bool,
    pub total_over: Vec<Name>,
    pub expression: Option<SupertypeExpr>,
    pub span: Span,
}
