//! From syntax trees to code. After a fault the compiler goes on, so as to find the rest.
//!
//! Types are checked in mappings only. A published schema is taken as it is: its rules often read
//! attributes that only some values have, and rely on getting `?` for the others.

mod call;
mod checks;
mod declared;
mod expression;
mod name;
mod operation;
mod routine;
mod statement;

use stepflow_diagnostic::{Diagnostic, SourceFile};
use stepflow_express::ast::{self, Span};

pub use call::Signature;

use crate::code::{Op, RoutineId, Variable};
use crate::{At, Conversion, Evaluator, Node, Scope, Ty, Uses, Value};

/// Compiles the expressions that share one frame.
pub struct Compiler<'c, 'm> {
    pub ev: &'c mut Evaluator<'m>,
    scope: Scope,
    file: &'m SourceFile,
    routine: Option<RoutineId>,
    /// The type of `SELF`, which is the first variable.
    this: Option<Ty>,
    result: Option<&'m ast::Type>,
    conversions: Vec<(usize, Conversion)>,
    variables: Variables<'m>,
    frame_size: u32,
    /// By the expression that is being compiled, so far.
    uses: Uses,
    nesting: u32,
    deepest: u32,
    faults: Vec<Diagnostic>,
}

/// The variables that can be seen at some point.
#[derive(Clone, Default)]
pub struct Variables<'m> {
    bindings: Vec<Binding<'m>>,
    next_slot: u32,
    /// The first slot for the variables of queries and loops.
    first_temporary: u32,
}

#[derive(Clone)]
struct Binding<'m> {
    name: &'m str,
    slot: u32,
    ty: Ty,
    /// Of a parameter or a `LOCAL`: what is assigned to it is converted to this.
    declared: Option<&'m ast::Type>,
    /// What an `ALIAS` stands for.
    alias: Option<&'m ast::Expr>,
}

/// Compiled code, and the type of its value.
type Typed<'m> = (Op<'m>, Ty);

impl<'m> Variables<'m> {
    /// The first slot that is free.
    pub fn end(&self) -> u32 {
        self.next_slot
    }

    /// Leaves the slots below `slot` to others.
    pub fn skip_to(&mut self, slot: u32) {
        self.next_slot = self.next_slot.max(slot);
    }

    /// Keeps queries and loops out of the slots below `slot`, for variables that are declared
    /// later and may have their values earlier.
    pub fn reserve(&mut self, slot: u32) {
        self.first_temporary = slot;
    }

    /// Another name or type for a slot that is in use.
    pub fn rebind(&mut self, name: &'m str, slot: u32, ty: Ty) {
        self.bindings.push(Binding { name, slot, ty, declared: None, alias: None });
    }

    /// Whether a name is that of a `LOCAL`.
    pub fn is_local(&self, name: &str) -> bool {
        self.position(name).is_some_and(|at| self.bindings[at].declared.is_some())
    }

    pub fn slot_of(&self, name: &str) -> Option<u32> {
        self.position(name).map(|at| self.bindings[at].slot)
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.bindings.iter().rposition(|binding| binding.name.eq_ignore_ascii_case(name))
    }
}

impl<'c, 'm> Compiler<'c, 'm> {
    pub fn new(ev: &'c mut Evaluator<'m>, scope: Scope) -> Self {
        Self {
            file: ev.file(scope),
            ev,
            scope,
            routine: None,
            this: None,
            result: None,
            conversions: Vec::new(),
            variables: Variables::default(),
            frame_size: 0,
            uses: Uses::default(),
            nesting: 0,
            deepest: 0,
            faults: Vec::new(),
        }
    }

    pub fn variables(&mut self) -> &mut Variables<'m> {
        &mut self.variables
    }

    /// How many slots the code that was compiled so far needs.
    pub fn frame_size(&self) -> usize {
        self.frame_size.max(self.variables.next_slot) as usize
    }

    /// Errors and warnings.
    pub fn into_faults(self) -> Vec<Diagnostic> {
        self.faults
    }

    pub fn at(&self, span: Span) -> At<'m> {
        At { file: self.file, span }
    }

    pub fn report(&mut self, span: Span, fault: Diagnostic) {
        let fault = fault.at(self.at(span));
        if !self
            .faults
            .iter()
            .any(|known| (&known.code, &known.places) == (&fault.code, &fault.places))
        {
            self.faults.push(fault);
        }
    }

    /// Gives a new variable its slot.
    pub fn declare(&mut self, name: &'m str, ty: Ty) -> u32 {
        let slot = self.variables.next_slot;
        self.variables.rebind(name, slot, ty);
        self.variables.next_slot += 1;
        self.frame_size = self.frame_size.max(slot + 1);
        slot
    }

    /// Lets a `LOCAL` stand for its initial value, so that a condition uses only what that does.
    pub fn substitute(&mut self, local: &'m ast::Local) {
        static UNSET: ast::Expr = ast::Expr {
            kind: ast::ExprKind::Literal(ast::Literal::Indeterminate),
            span: Span { start: 0, end: 0 },
        };
        let (name, alias) = (&local.name.text, local.initial.as_ref().or(Some(&UNSET)));
        self.variables.bindings.push(Binding {
            name,
            slot: 0,
            ty: Ty::Unknown,
            declared: Some(&local.ty),
            alias,
        });
    }

    pub fn value_of(&self, slot: u32, span: Span) -> Node<'m> {
        Node::new(Op::Variable(Variable::Own(slot)), self.at(span), Uses::of(slot))
    }

    pub fn indeterminate(&self, span: Span) -> Node<'m> {
        Node::new(nothing().0, self.at(span), Uses::default())
    }

    /// Forgets the variables that `compile` declares, and frees their slots.
    pub fn scoped<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let (known, next_slot) = (self.variables.bindings.len(), self.variables.next_slot);
        self.variables.skip_to(self.variables.first_temporary);
        self.nesting += 1;
        self.deepest = self.deepest.max(self.nesting);
        let compiled = compile(self);
        self.nesting -= 1;
        self.variables.bindings.truncate(known);
        self.variables.next_slot = next_slot;
        compiled
    }

    /// Makes a node of what `compile` gives, and notes which variables that used.
    fn node(&mut self, span: Span, compile: impl FnOnce(&mut Self) -> Typed<'m>) -> (Node<'m>, Ty) {
        let before = std::mem::take(&mut self.uses);
        let (op, ty) = self.scoped(compile);
        let uses = self.uses.below(self.variables.next_slot);
        self.uses = before.with(uses);
        (Node::new(op, self.at(span), uses), ty)
    }

    fn invalid(&mut self, span: Span, fault: Diagnostic) -> Typed<'m> {
        self.report(span, fault.clone());
        (Op::Invalid(fault.at(self.at(span)).into()), Ty::Unknown)
    }

    fn checks_types(&self) -> bool {
        matches!(self.scope, Scope::Mapping(_))
    }

    /// Whether a mapping refers to a schema that is not known yet.
    fn is_partial(&self) -> bool {
        self.ev.imports(self.scope).iter().any(|import| import.schema.is_none())
    }
}

/// Stands for what cannot be known: it is in a schema that is missing, or has been reported.
fn nothing<'m>() -> Typed<'m> {
    (Op::Literal(Value::Indeterminate), Ty::Unknown)
}

/// Puts a node inside another at the same place.
fn wrapped<'m>(node: Node<'m>, wrap: impl FnOnce(Node<'m>) -> Op<'m>) -> Node<'m> {
    let (at, uses) = (node.at, node.uses);
    Node::new(wrap(node), at, uses)
}
