use stepflow_evaluator::Evaluator;
use stepflow_plugin::{Context, Diagnostic, Mapping, Model, ModelBuilder, Result};

use crate::Tuning;
use crate::engine::Engine;
use crate::plan::Plan;
use crate::schemas::Schemas;
use crate::units::Units;

/// What becomes of the source instances that no map takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unmapped {
    Lost,
    /// They are copied to the entities and attributes of the same names.
    Copied,
}

/// A mapping in a step.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub(crate) context: &'a Context,
    mapping: &'a Mapping,
    pub(crate) tuning: &'a Tuning,
    pub(crate) unmapped: Unmapped,
}

impl<'a> Job<'a> {
    pub fn new(
        context: &'a Context,
        mapping: &'a Mapping,
        tuning: &'a Tuning,
        unmapped: Unmapped,
    ) -> Self {
        Self { context, mapping, tuning, unmapped }
    }

    /// Reports every fault in names and types. What a source schema must decide is left open
    /// if that schema is only known once a file has been read.
    pub fn check(self) -> Result<()> {
        self.carry_out(&[], None)
    }

    pub fn run(self, inputs: &[Model], output: &mut ModelBuilder) -> Result<()> {
        self.carry_out(inputs, Some(output))
    }

    fn carry_out(self, inputs: &[Model], mut output: Option<&mut ModelBuilder>) -> Result<()> {
        let units = Units::parse(self.mapping)?;
        let mut faults = Vec::new();
        let declared = units.declarations(&mut faults);
        if let Some(output) = output.as_mut().filter(|_| units.is_view()) {
            output.define_schema(&units.text_of_main_file())?;
        }
        let dictionary = output.as_mut().map(|output| output.dictionary()).transpose()?;
        let schemas = Schemas::find(self.context, &units, &declared, inputs, dictionary)?;
        let mut ev = Evaluator::new(self.tuning.limits(inputs));
        ev.copies_instances = self.unmapped == Unmapped::Copied;
        schemas.add_to(&mut ev, inputs);
        let plan = Plan::new(&mut ev, &units, &declared, &schemas, self.tuning, &mut faults);

        let is_sound = !faults.iter().any(Diagnostic::is_error);
        // The check before the run has given the warnings.
        faults.retain(|fault| fault.is_error() || output.is_none());
        faults.into_iter().for_each(|fault| self.context.report(fault));
        let (Some(output), Some(target), true) = (output, schemas.target(), is_sound) else {
            return Ok(());
        };
        self.context.log("compiled the mapping");
        let mut engine = Engine::new(self, &plan, &ev, inputs, target, output);
        let result = engine.run(&mut ev).map_err(|fault| *fault);
        if cfg!(target_family = "wasm") {
            // The instance ends with the step, and freeing value by value only takes time.
            std::mem::forget((engine, ev));
        }
        result
    }
}
