//! Functions, procedures, rules and their statements.

use super::{Declaration, DomainRule, Expr, Name, QualifiedName, Span, Type};

/// A function or a procedure.
#[derive(Debug, Clone, PartialEq)]
pub struct Algorithm {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// `None` for a procedure.
    pub result: Option<Type>,
    pub body: Body,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Parameter {
    pub name: Name,
    pub ty: Type,
    /// `VAR`: the caller sees what the procedure assigns.
    pub is_var: bool,
}

/// A global rule.
#[derive(Debug, Clone, PartialEq)]
pub struct Rule {
    pub name: Name,
    /// Within the rule, each of these names stands for all instances of its entity.
    pub populations: Vec<QualifiedName>,
    pub body: Body,
    pub where_rules: Vec<DomainRule>,
    pub span: Span,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Body {
    /// Nested algorithms, types, entities and constants.
    pub declarations: Vec<Declaration>,
    pub locals: Vec<Local>,
    pub statements: Vec<Stmt>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Local {
    pub name: Name,
    pub ty: Type,
    pub initial: Option<Expr>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub enum StmtKind {
    Alias {
        name: Name,
        target: Expr,
        body: Vec<Stmt>,
    },
    Assign(Assignment),
    Case(Box<Case<Stmt>>),
    /// `BEGIN .. END`. The null statement is an empty one.
    Compound(Vec<Stmt>),
    Escape,
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    /// A call of a procedure, `INSERT` and `REMOVE` included.
    Call {
        procedure: Name,
        arguments: Vec<Expr>,
    },
    Repeat {
        control: Box<RepeatControl>,
        body: Vec<Stmt>,
    },
    Return(Option<Expr>),
    Skip,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Assignment {
    /// A name with any attribute, group and index qualifiers.
    pub target: Expr,
    pub value: Expr,
}

/// A `CASE` statement or expression.
#[derive(Debug, Clone, PartialEq)]
pub struct Case<T> {
    pub selector: Expr,
    pub actions: Vec<CaseAction<T>>,
    pub otherwise: Option<T>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct CaseAction<T> {
    pub labels: Vec<Expr>,
    pub then: T,
}

#[derive(Debug, Clone, PartialEq)]
pub struct RepeatControl {
    pub increment: Option<Increment>,
    pub while_: Option<Expr>,
    pub until: Option<Expr>,
}

/// `variable := from TO to [BY by]`
#[derive(Debug, Clone, PartialEq)]
pub struct Increment {
    pub variable: Name,
    pub from: Expr,
    pub to: Expr,
    pub by: Option<Expr>,
}
