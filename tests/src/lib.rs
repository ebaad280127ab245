//! Drives the built program as a user would. `STEPFLOW` names another build of it.

#![cfg(test)]

mod absurdities;
mod batches;
mod commands;
mod drawings;
mod dxf;
mod exchange;
mod forms;
mod harness;
mod ifc;
mod inputs;
mod limits;
mod manual;
mod mappings;
mod part21;
mod pipelines;
mod plugins;
mod register;
mod repository;
mod sandbox;
mod schemas;
mod step_drawings;
mod survival;
mod tables;
mod tall_buildings;
mod templates;
mod validation;
mod viewer;
