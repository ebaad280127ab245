//! Runs the expressions, algorithms and rules of EXPRESS (ISO 10303-11) over models.
//!
//! ```text
//! syntax tree ──Compiler──▶ Node ──lower──▶ instructions ──Run──▶ Value
//!                  └──────────────── Evaluator ─────────────┘   schemas, models, routines, caches
//! ```
//!
//! A routine is compiled when it is first called. An attribute or a type test is resolved once
//! for each kind of instance that it meets, so nothing is looked up by name per instance.
//!
//! To validate, start from [`Evaluator::for_model`] and [`Evaluator::check`]. A mapping engine
//! adds its own names with a [`Namespace`], and its own instances and calls with a [`Host`].

mod code;
mod compile;
mod evaluator;
mod fault;
mod instruction;
mod key_table;
mod layout;
mod lower;
mod routine;
mod rules;
mod run;
mod schema;
mod scope;
mod stack;
mod text;
mod types;
mod value;

pub use code::{At, ExternalCall, Filter, Loop, Node, Statement, Uses};
pub use compile::{Compiler, Signature, Variables};
pub use evaluator::Evaluator;
pub use fault::{Fault, Limits, Result};
pub use key_table::KeyTable;
pub use layout::{Layout, LayoutId};
pub use rules::{Clause, GlobalRule, Rule, Verdict, Witness};
pub use run::{Host, Run, Scan, Turns};
pub use schema::Schema;
pub use scope::{Import, Namespace, Scope, Side, Symbol};
pub use stack::Frame;
pub use text::digits_of_bits;
pub use types::{Conversion, EntityRef, SchemaId, Tag, Ty};
pub use value::{Aggregate, Built, Form, Logical, Made, Output, Text, Value};
