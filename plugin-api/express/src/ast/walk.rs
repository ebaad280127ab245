//! The parts of each kind of node, for walks that treat most kinds alike.

use std::iter::{once, successors};

use super::{Case, Expr, ExprKind, LoopControl, Name, RepeatControl, Stmt, StmtKind};
use super::{QualifiedName, SupertypeExpr, Type, TypeKind};

impl Expr {
    /// The expressions directly within this one, in the order of the text.
    pub fn operands(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::This | ExprKind::Name(_) | ExprKind::Wildcard => {
                vec![]
            }
            ExprKind::BuiltIn(_, arguments) => arguments.iter().collect(),
            ExprKind::Call(call) => call.arguments.iter().collect(),
            ExprKind::Attribute(value, _)
            | ExprKind::Group(value, _)
            | ExprKind::Unary(_, value) => {
                vec![value]
            }
            ExprKind::Index { value, first, last } => {
                [&**value, first].into_iter().chain(last.as_deref()).collect()
            }
            ExprKind::Operation(first, rest) => {
                once(&**first).chain(rest.iter().map(|(_, operand)| operand)).collect()
            }
            ExprKind::Aggregate(elements) => {
                elements.iter().flat_map(|it| once(&it.value).chain(&it.repetition)).collect()
            }
            ExprKind::Interval(interval) => vec![&interval.low, &interval.item, &interval.high],
            ExprKind::Query(query) => vec![&query.source, &query.condition],
            ExprKind::If { branches, otherwise } => {
                let branches = branches.iter().flat_map(|(condition, value)| [condition, value]);
                branches.chain(otherwise.as_deref()).collect()
            }
            ExprKind::Case(case) => {
                let actions = case.actions.iter().flat_map(|it| it.labels.iter().chain([&it.then]));
                once(&case.selector).chain(actions).chain(&case.otherwise).collect()
            }
            ExprKind::For(each) => {
                let mut operands = match &each.control {
                    LoopControl::Each { sources, .. } => sources.iter().map(|it| &it.1).collect(),
                    LoopControl::Repeat(control) => control.expressions(),
                };
                operands
                    .extend(each.conditions.iter().map(|it| &it.condition).chain([&each.value]));
                operands
            }
            ExprKind::Forward { value, filter, .. } => {
                once(&**value).chain(filter.iter().flat_map(|it| &it.condition)).collect()
            }
            ExprKind::Backward { value, filter, .. } => {
                once(&**value).chain(&filter.condition).collect()
            }
        }
    }
}

impl Stmt {
    /// Its own expressions: not those of the statements within it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.kind {
            StmtKind::Alias { target, .. } => vec![target],
            StmtKind::Assign(assignment) => vec![&assignment.target, &assignment.value],
            StmtKind::Case(case) => once(&case.selector).chain(case.labels()).collect(),
            StmtKind::If { condition, .. } => vec![condition],
            StmtKind::Call { arguments, .. } => arguments.iter().collect(),
            StmtKind::Repeat { control, .. } => control.expressions(),
            StmtKind::Return(value) => value.iter().collect(),
            StmtKind::Compound(_) | StmtKind::Escape | StmtKind::Skip => vec![],
        }
    }

    /// The statements directly within it.
    pub fn statements(&self) -> Vec<&Stmt> {
        match &self.kind {
            StmtKind::Alias { body, .. }
            | StmtKind::Compound(body)
            | StmtKind::Repeat { body, .. } => body.iter().collect(),
            StmtKind::Case(case) => {
                case.actions.iter().map(|action| &action.then).chain(&case.otherwise).collect()
            }
            StmtKind::If { then, otherwise, .. } => then.iter().chain(otherwise).collect(),
            _ => vec![],
        }
    }
}

impl<T> Case<T> {
    pub fn labels(&self) -> impl Iterator<Item = &Expr> {
        self.actions.iter().flat_map(|action| &action.labels)
    }
}

impl RepeatControl {
    fn expressions(&self) -> Vec<&Expr> {
        let range =
            self.increment.iter().flat_map(|it| [&it.from, &it.to].into_iter().chain(&it.by));
        range.chain(&self.while_).chain(&self.until).collect()
    }
}

impl Type {
    /// This type, the type of its members, that of theirs, and so on.
    pub fn parts(&self) -> impl Iterator<Item = &Type> {
        successors(Some(self), |ty| match &ty.kind {
            TypeKind::Aggregate(aggregate) => Some(&aggregate.member),
            _ => None,
        })
    }

    /// The entity or type that it is, or that it is an aggregate of.
    pub fn named(&self) -> Option<&QualifiedName> {
        match &self.parts().last()?.kind {
            TypeKind::Named(name) => Some(name),
            _ => None,
        }
    }

    /// Its own bounds, width or precision.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let pair = match &self.kind {
            TypeKind::Real(precision) => [precision.as_deref(), None],
            TypeKind::String(Some(width)) | TypeKind::Binary(Some(width)) => {
                [Some(&width.most), None]
            }
            TypeKind::Aggregate(aggregate) => {
                let bounds = aggregate.bounds.as_ref();
                [bounds.map(|it| &it.lower), bounds.map(|it| &it.upper)]
            }
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }
}

impl SupertypeExpr {
    /// The entities that it names.
    pub fn entities(&self) -> Vec<&Name> {
        match self {
            Self::Entity(name) => vec![name],
            Self::OneOf(operands) | Self::And(operands) | Self::AndOr(operands) => {
                operands.iter().flat_map(Self::entities).collect()
            }
        }
    }
}
