use stepflow_evaluator::Limits;
use stepflow_plugin::{Model, OptionDeclaration, OptionValue, Options, Result, options};

/// One instance may have to gather all the others.
const STEPS_PER_INPUT_INSTANCE: u64 = 100;

options! {
    pub struct Tuning {
        /// Other values for the mapping's constants, each as `name=value`.
        constants: Vec<String> = Vec::new(),
        /// How deep calls may nest.
        max_depth: i64 = Limits::DEFAULT.depth,
        /// How many calls and turns of loops the mapping may take for one instance, besides 100 for
        /// each instance of the input.
        max_steps: i64 = 20_000_000,
        /// How many members or bytes one computed value may have.
        max_size: i64 = Limits::DEFAULT.size,
        /// With how many different arguments dependent maps may be called.
        max_calls: i64 = 10_000_000,
    }
}

impl Tuning {
    pub(crate) fn limits(&self, inputs: &[Model]) -> Limits {
        let instances: u64 = inputs.iter().map(Model::instance_count).sum();
        let steps = self.max_steps.saturating_add_unsigned(instances * STEPS_PER_INPUT_INSTANCE);
        Limits { depth: self.max_depth, steps, size: self.max_size }
    }
}

/// A plugin's own options, followed by those of every mapping.
pub struct Tuned<T>(pub T, pub Tuning);

impl<T: Options> Options for Tuned<T> {
    fn declarations() -> Vec<OptionDeclaration> {
        [T::declarations(), Tuning::declarations()].concat()
    }

    fn from_values(values: &[(String, OptionValue)]) -> Result<Self> {
        Ok(Self(T::from_values(values)?, Tuning::from_values(values)?))
    }
}
