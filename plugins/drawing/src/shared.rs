use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use stepflow_plugin::Origin;

/// An instance that several others may refer to. Two are equal only if they are the same one.
pub struct Shared<T>(Rc<Node<T>>);

struct Node<T> {
    value: T,
    origin: Option<Origin>,
}

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self::with_origin(value, None)
    }

    pub fn with_origin(value: T, origin: impl Into<Option<Origin>>) -> Self {
        Self(Rc::new(Node { value, origin: origin.into() }))
    }

    /// Where it comes from in the step's input: the place for a loss or a diagnostic.
    pub fn origin(&self) -> Option<Origin> {
        self.0.origin
    }

    pub(crate) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.value
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Shared<T> {}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

impl<T: fmt::Debug> fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.value.fmt(f)
    }
}
