//! Converts construction data through sandboxed plugins and schemas loaded at run time.
