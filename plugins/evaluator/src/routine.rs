//! Everything that runs in a frame of its own, compiled when it is first needed.

use std::cell::Cell;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::AttributeId;
use stepflow_express::ast::{self, Declaration};

use crate::code::{Code, RoutineId};
use crate::fault::mismatch;
use crate::{Compiler, EntityRef, Evaluator, Frame, KeyTable, Result, SchemaId, Scope, Ty, Value};

#[derive(Default)]
pub(crate) struct Routines<'m> {
    routines: Vec<Routine<'m>>,
    by_address: FxHashMap<(Scope, usize), RoutineId>,
}

pub(crate) struct Routine<'m> {
    pub source: Source<'m>,
    pub scope: Scope,
    /// The algorithm or rule that it is declared in.
    pub outer: Option<RoutineId>,
    pub code: Option<Rc<Code<'m>>>,
    /// Of its latest call that is still under way.
    pub frame: Frame,
    /// Of a constant, once it is known.
    pub value: Option<Value<'m>>,
    /// Whether a call has taken enough steps for its results to be worth keeping.
    pub is_costly: bool,
    /// Whether some of its calls are no longer counted, since its body stands in their place.
    pub is_inlined: Cell<bool>,
    /// How often it has run.
    pub calls: u64,
    /// With those of what it calls.
    pub steps: u64,
    pub results: KeyTable<'m, Value<'m>>,
}

#[derive(Clone)]
pub(crate) enum Source<'m> {
    Declared(&'m Declaration),
    /// An expression on `SELF`, with the type of a derived attribute.
    OnSelf {
        this: Ty,
        value: &'m ast::Expr,
        ty: Option<&'m ast::Type>,
    },
}

impl<'m> Source<'m> {
    /// The parameters and the body of an algorithm or a rule.
    pub fn algorithm(&self) -> Option<(&'m [ast::Parameter], &'m ast::Body)> {
        match *self {
            Self::Declared(Declaration::Function(it) | Declaration::Procedure(it)) => {
                Some((&it.parameters, &it.body))
            }
            Self::Declared(Declaration::Rule(rule)) => Some((&[], &rule.body)),
            _ => None,
        }
    }
}

impl<'m> Index<RoutineId> for Routines<'m> {
    type Output = Routine<'m>;

    fn index(&self, id: RoutineId) -> &Routine<'m> {
        &self.routines[id.0 as usize]
    }
}

impl<'m> IndexMut<RoutineId> for Routines<'m> {
    fn index_mut(&mut self, id: RoutineId) -> &mut Routine<'m> {
        &mut self.routines[id.0 as usize]
    }
}

impl<'m> Evaluator<'m> {
    pub(crate) fn routine(
        &mut self,
        scope: Scope,
        outer: Option<RoutineId>,
        source: Source<'m>,
    ) -> RoutineId {
        let address = match source {
            Source::Declared(declaration) => std::ptr::from_ref(declaration).addr(),
            Source::OnSelf { value, .. } => std::ptr::from_ref(value).addr(),
        };
        let Routines { routines, by_address } = &mut self.routines;
        *by_address.entry((scope, address)).or_insert_with(|| {
            let (frame, results) = (Frame(0), KeyTable::default());
            routines.push(Routine {
                source,
                scope,
                outer,
                code: None,
                frame,
                value: None,
                is_costly: false,
                is_inlined: Cell::new(false),
                calls: 0,
                steps: 0,
                results,
            });
            RoutineId(routines.len() as u32 - 1)
        })
    }

    pub(crate) fn derivation(
        &mut self,
        schema: SchemaId,
        attribute: AttributeId,
    ) -> Result<RoutineId> {
        let declared = &self.dictionary(schema)[attribute];
        let Some((unit, ast::Attribute { kind: ast::AttributeKind::Derived(value), ty, .. })) =
            self.schema(schema).resolved()?.attribute(attribute)
        else {
            return Err(mismatch(format!(
                "the schema does not say how `{}` is derived",
                declared.name
            )));
        };
        let this = Ty::Entity(EntityRef { schema, id: declared.owner });
        Ok(self.routine(
            Scope::Schema(schema, unit),
            None,
            Source::OnSelf { this, value, ty: Some(ty) },
        ))
    }

    #[inline]
    pub(crate) fn code(&mut self, routine: RoutineId) -> Rc<Code<'m>> {
        match &self.routines[routine].code {
            Some(code) => code.clone(),
            None => self.compile(routine),
        }
    }

    #[cold]
    fn compile(&mut self, routine: RoutineId) -> Rc<Code<'m>> {
        let code = Rc::new(Compiler::routine(self, routine));
        self.routines[routine].code.insert(code).clone()
    }

    /// Compiles these constants, algorithms and rules of mappings now, with any others that
    /// compiled code calls, and gives their faults.
    pub fn compile_declarations(
        &mut self,
        declarations: &[(Scope, &'m Declaration)],
    ) -> Vec<Diagnostic> {
        for &(scope, declaration) in declarations {
            self.routine(scope, None, Source::Declared(declaration));
        }
        let (mut faults, mut next) = (Vec::new(), 0);
        while let Some(routine) = self.routines.routines.get(next) {
            if matches!(routine.scope, Scope::Mapping(_)) && routine.outer.is_none() {
                faults.extend(self.faults_within(RoutineId(next as u32)));
            }
            next += 1;
        }
        faults
    }

    pub(crate) fn faults_within(&mut self, routine: RoutineId) -> Vec<Diagnostic> {
        let mut faults = self.code(routine).faults.clone();
        let (scope, algorithm) =
            (self.routines[routine].scope, self.routines[routine].source.algorithm());
        for nested in algorithm.iter().flat_map(|(_, body)| &body.declarations) {
            let nested = self.routine(scope, Some(routine), Source::Declared(nested));
            faults.extend(self.faults_within(nested));
        }
        faults
    }

    /// Each function that has run, with its calls and its steps, the one with most steps first.
    /// One that was inlined counts with its callers.
    pub fn profile(&self) -> Vec<(&'m str, u64, u64)> {
        let entry = |routine: &Routine<'m>| match routine.source {
            Source::Declared(Declaration::Function(it)) if !routine.is_inlined.get() => {
                Some((&*it.name.text, routine.calls, routine.steps))
            }
            _ => None,
        };
        let mut all: Vec<_> =
            self.routines.routines.iter().filter(|it| it.calls > 0).filter_map(entry).collect();
        all.sort_by_key(|&(_, _, steps)| std::cmp::Reverse(steps));
        all
    }

    /// Gives a constant another value than its text does. Call it before compiling anything.
    pub fn set_constant(&mut self, scope: Scope, constant: &'m Declaration, value: Value<'m>) {
        let routine = self.routine(scope, None, Source::Declared(constant));
        self.routines[routine].value = Some(value);
    }
}
