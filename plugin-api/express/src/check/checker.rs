//! The state of a check: where it stands, and which names it can see there.

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Severity};
use stepflow_dictionary::{Dictionary, EntityId, Type};

use super::typing::{Conflict, Sorts, Typing};
use crate::ast::{Algorithm, BuiltIn, Expr, Name, Span};
use crate::resolve::{Wanted, folded};
use crate::{DeclId, Resolved, SchemaId};

pub struct Checker<'a> {
    pub resolved: &'a Resolved,
    pub dictionary: &'a Dictionary,
    pub typing: &'a Typing<'a>,
    pub scope: SchemaId,
    /// The innermost last.
    pub locals: Vec<(&'a Name, Local<'a>)>,
    /// The type of `SELF`.
    pub this: Option<Type>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

/// What a name means within an algorithm or a query.
#[derive(Clone)]
pub enum Local<'a> {
    Variable(Type),
    /// A constant, a population, or the variable of a loop or a query.
    Fixed(Type),
    Algorithm(&'a Algorithm),
    /// An entity or a type. It is not in the dictionary, so anything goes.
    NamedType,
}

impl<'a> Checker<'a> {
    pub fn new(
        resolved: &'a Resolved,
        typing: &'a Typing<'a>,
        scope: SchemaId,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let dictionary = resolved.dictionary();
        Self { resolved, dictionary, typing, scope, locals: Vec::new(), this: None, diagnostics }
    }

    pub fn report(&mut self, span: Span, mut diagnostic: Diagnostic) {
        diagnostic.places.insert(0, self.resolved.place(self.scope, span));
        self.diagnostics.push(diagnostic);
    }

    /// Runs `check`, and then forgets the locals that it declared.
    pub fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.locals.len();
        let result = check(self);
        self.locals.truncate(outer);
        result
    }

    pub fn local(&self, name: &Name) -> Option<&Local<'a>> {
        self.locals.iter().rfind(|(it, _)| it.is(&name.text)).map(|(_, local)| local)
    }

    pub fn is_local_type(&self, name: &Name) -> bool {
        self.locals.iter().any(|(it, local)| matches!(local, Local::NamedType) && it.is(&name.text))
    }

    pub fn declared(&mut self, name: &Name, wanted: Wanted) -> Option<DeclId> {
        self.resolved.library.expect(self.scope, name, wanted, self.diagnostics)
    }

    pub fn entity_named(&mut self, name: &Name) -> Option<EntityId> {
        if self.is_local_type(name) {
            return None;
        }
        self.resolved.entity_id(self.declared(name, Wanted::ENTITY)?)
    }

    /// Reports names that are declared twice in one scope.
    pub fn distinct<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>, severity: Severity) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(folded(&name.text), name.span) {
                let message = format!("`{name}` appears twice");
                let fault = Diagnostic::new(severity, "express.duplicate", message)
                    .at(self.resolved.place(self.scope, first))
                    .hint("remove or rename one of them; letter case does not tell names apart");
                self.report(name.span, fault);
            }
        }
    }

    pub fn unreserved(&mut self, name: &Name) {
        if BuiltIn::ALL.iter().any(|&it| it != BuiltIn::Extent && name.is(it.name())) {
            let message = format!("`{name}` is the name of a built-in function");
            let warning = Diagnostic::warning("express.reserved-word", message)
                .hint("choose another name: the standard reserves this one");
            self.report(name.span, warning);
        }
    }

    /// A type as the reader would name it.
    pub fn describe(&self, ty: &Type) -> String {
        format!("`{}`", self.dictionary.display(ty))
    }

    /// Checks an expression that must be of one of the `wanted` sorts.
    pub fn operand(&mut self, expression: &'a Expr, wanted: Sorts) -> Type {
        let ty = self.expression(expression);
        self.require(expression.span, ty, wanted)
    }

    /// Gives the type back, or `GENERIC` if it was reported.
    pub fn require(&mut self, span: Span, ty: Type, wanted: Sorts) -> Type {
        if self.typing.sorts(&ty).meets(wanted) {
            return ty;
        }
        let message = format!("expected {}, found {}", wanted.noun(), self.describe(&ty));
        self.mismatch(span, Conflict::Sorts(self.typing.sorts(&ty), wanted), message);
        Type::Generic
    }

    /// Checks an expression whose value goes where a `wanted` is declared.
    pub fn value_for(&mut self, expression: &'a Expr, wanted: &Type) {
        let ty = self.expression_as(expression, wanted);
        if let Some(conflict) = self.typing.conflict(&ty, wanted) {
            let message =
                format!("expected {}, found {}", self.describe(wanted), self.describe(&ty));
            self.mismatch(expression.span, conflict, message);
        }
    }

    pub fn mismatch(&mut self, span: Span, conflict: Conflict, message: String) {
        let fault = match conflict {
            Conflict::Items => Diagnostic::error("express.type", message)
                .hint("the enumerations have no item in common"),
            Conflict::Entities => Diagnostic::error("express.type", message)
                .hint("the entities have no subtype or supertype in common"),
            Conflict::Sorts(Sorts::NUMBER, Sorts::STRING)
            | Conflict::Sorts(Sorts::STRING, Sorts::NUMBER) => {
                Diagnostic::error("express.type", message)
                    .hint("FORMAT makes a string of a number, and VALUE a number of a string")
            }
            _ => Diagnostic::error("express.type", message),
        };
        self.report(span, fault);
    }
}
