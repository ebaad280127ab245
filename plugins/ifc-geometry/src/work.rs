//! What is kept while shapes are made: the limits of the product in hand, and shared results.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;
use stepflow_geometry::Mesh;
use stepflow_geometry::boolean::{self, Budget, Operation};
use stepflow_model::{Id, Instance};

use crate::{Fault, Geometry, Reason, Result};

/// What it costs to enter an instance or to repeat a shared form, in points. This is what ends
/// definitions that double at each level.
pub const POINTS_PER_STEP: usize = 32;

#[derive(Default)]
pub struct Work {
    /// The instances that are being read, outermost first.
    path: RefCell<Vec<Id>>,
    points: Cell<u64>,
    booleans: Cell<Budget>,
    pub faults: RefCell<Vec<Fault>>,
    /// Inside a representation map, forms are shared.
    pub maps_entered: Cell<u32>,
}

impl Geometry {
    /// Starts on a product.
    pub(crate) fn begin(&self) {
        self.work.points.set(self.settings.max_points);
        self.work.booleans.set(Budget(self.settings.boolean_budget));
        self.work.faults.take();
    }

    /// Reads an instance that may, in a faulty file, lie inside itself.
    pub(crate) fn nested<T>(
        &self,
        instance: Instance,
        read: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.enter(instance)?;
        let result = read();
        self.work.path.borrow_mut().pop();
        result
    }

    fn enter(&self, instance: Instance) -> Result<()> {
        self.spend(instance, POINTS_PER_STEP)?;
        let mut path = self.work.path.borrow_mut();
        if path.contains(&instance.id()) {
            return Err(Reason::Cycle.at(instance));
        }
        if path.len() >= self.settings.max_nesting as usize {
            return Err(Reason::TooDeep.at(instance));
        }
        path.push(instance.id());
        Ok(())
    }

    /// Counts points, if possible before they are made.
    pub(crate) fn spend(&self, instance: Instance, points: usize) -> Result<()> {
        let left = self.work.points.get().checked_sub(points as u64);
        self.work.points.set(left.unwrap_or(0));
        left.map(drop).ok_or_else(|| Reason::TooManyPoints.at(instance))
    }

    /// A boolean, or `None` and a fault if the budget ends first.
    pub(crate) fn combine(
        &self,
        at: Instance,
        operation: Operation,
        meshes: &[&Mesh],
        gap: f64,
    ) -> Option<Mesh> {
        let mut budget = self.work.booleans.get();
        let result = boolean::combine(operation, meshes, gap, &mut budget);
        self.work.booleans.set(budget);
        self.tolerate(result.map_err(|_| Reason::BooleanBudget.at(at).approximated()))
    }

    pub(crate) fn report(&self, fault: Fault) {
        let mut faults = self.work.faults.borrow_mut();
        let is_repeat = |last: &Fault| {
            *last == fault
                || (&last.reason, &fault.reason) == (&Reason::TooManyPoints, &Reason::TooManyPoints)
        };
        if !faults.last().is_some_and(is_repeat) {
            faults.push(fault);
        }
    }

    /// Reports a failure, so that the rest can go on.
    pub(crate) fn tolerate<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|fault| self.report(fault)).ok()
    }
}

/// Results by instance. It forgets them all when they have grown large.
pub struct Memo<T> {
    known: RefCell<FxHashMap<Id, T>>,
    points: Cell<usize>,
}

const REMEMBERED_POINTS: usize = 4 << 20;

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { known: RefCell::default(), points: Cell::new(0) }
    }
}

impl<T: Clone> Memo<T> {
    pub fn get(&self, instance: Instance) -> Option<T> {
        self.known.borrow().get(&instance.id()).cloned()
    }

    /// `points` says how large the value is.
    pub fn keep(&self, instance: Instance, value: T, points: usize) -> T {
        if self.points.get() > REMEMBERED_POINTS {
            self.known.take();
            self.points.set(0);
        }
        self.points.update(|kept| kept + points + POINTS_PER_STEP);
        self.known.borrow_mut().insert(instance.id(), value.clone());
        value
    }
}
