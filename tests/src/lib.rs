//! Drives the built program as a user would. `STEPFLOW` names another build of it.

#![cfg(test)]

mod harness;
mod ifc;
