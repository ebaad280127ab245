//! Lends the model and the output to the rendering that is under way.
//!
//! The engine wants values and functions that are `'static` and `Send`. A model is neither, so
//! they reach it through a variable of the thread, which is set for as long as a rendering lasts.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use minijinja::value::{DynObject, Object, ObjectRepr};
use minijinja::{Error, ErrorKind, Value};
use scoped_tls_hkt::scoped_thread_local;
use stepflow_plugin::{Diagnostic, Result};

use crate::files::Files;
use crate::instance::Instance;
use crate::population::Questions;

trait Lender {
    fn lend(&self, borrower: &mut dyn FnMut(&mut dyn Questions, &mut Files));
    fn fault(&self) -> &RefCell<Option<Diagnostic>>;
}

struct Rendering<'f, Q> {
    parts: RefCell<(Q, Files<'f>)>,
    /// Kept here, because filters such as `sort` pass over an attribute that fails.
    first_fault: RefCell<Option<Diagnostic>>,
}

impl<Q: Questions> Lender for Rendering<'_, Q> {
    fn lend(&self, borrower: &mut dyn FnMut(&mut dyn Questions, &mut Files)) {
        let (model, files) = &mut *self.parts.borrow_mut();
        borrower(model, files);
    }

    fn fault(&self) -> &RefCell<Option<Diagnostic>> {
        &self.first_fault
    }
}

scoped_thread_local!(static CURRENT: for<'a> &'a (dyn Lender + 'a));

/// Gives what `render` does, and the first fault that it met in the model or the files.
pub fn during<T>(
    model: impl Questions,
    files: Files,
    render: impl FnOnce() -> T,
) -> (T, Option<Diagnostic>) {
    let rendering = Rendering { parts: RefCell::new((model, files)), first_fault: None.into() };
    (CURRENT.set(&rendering, render), rendering.first_fault.take())
}

pub fn ask<T>(question: impl Fn(&mut dyn Questions) -> Result<T>) -> Result<T, Error> {
    borrow(|model, _| question(model))
}

pub fn write_file(name: &str, text: &str) -> Result<String, Error> {
    borrow(|_, files| files.write(name, text))
}

/// Ends the rendering with this fault. The engine adds the place to the error.
pub fn fail(fault: Diagnostic) -> Error {
    CURRENT.with(|current| _ = current.fault().borrow_mut().get_or_insert(fault));
    ErrorKind::InvalidOperation.into()
}

/// Fails if anything has.
pub fn check() -> Result<(), Error> {
    let has_failed = CURRENT.with(|current| current.fault().borrow().is_some());
    if has_failed { Err(ErrorKind::InvalidOperation.into()) } else { Ok(()) }
}

fn borrow<T>(work: impl Fn(&mut dyn Questions, &mut Files) -> Result<T>) -> Result<T, Error> {
    check()?;
    let mut result = None;
    CURRENT.with(|current| current.lend(&mut |model, files| result = Some(work(model, files))));
    result.expect("a lender calls its borrower").map_err(fail)
}

impl Object for Instance {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let name = key.as_str()?;
        // Only the first fault becomes a value: the engine panics if it sorts two of them.
        check().ok()?;
        Some(ask(|model| model.attribute(**self, name)).unwrap_or_else(Value::from))
    }

    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        Some(Self::cmp(self, other.downcast_ref()?))
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{self}")
    }
}
