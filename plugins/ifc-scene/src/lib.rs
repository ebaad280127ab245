//! Makes a scene of an IFC model of any edition, a vendor's included.
//!
//! Every entity and attribute is found through the dictionary, never by its position.
//!
//! ```text
//! plan ──┬──▶ describe   one shard: the tree, the properties, units and georeferencing
//!        └──▶ shapes     many shards: the geometry of some products each
//! ```
//!
//! An item keeps the number of its IFC instance, which is how the shards refer to each other.

mod describe;
mod objects;
mod palette;
mod plan;
mod selection;
mod shapes;
mod survey;
mod vocabulary;

use stepflow_ifc_geometry::Settings;
use stepflow_plugin::{Accepts, Context, Diagnostic, Mapper, Model, ModelBuilder, Result};
use stepflow_plugin::{Role, Shard};

use plan::Task;
use vocabulary::Ifc;

stepflow_plugin::options! {
    pub struct Options {
        /// Keeps only the elements of these entities, with their parts and what holds them.
        include: Vec<String> = Vec::new(),
        /// Leaves out the elements of these entities, with their parts.
        exclude: Vec<String> = Vec::new(),
        /// Whether to make shapes at all. The tree and the properties need none.
        shapes: bool = true,
        /// Whether items have attributes, property sets, materials, classifications and relations.
        properties: bool = true,
        /// Whether spaces and spatial zones have shapes.
        spaces: bool = false,
        /// Whether openings have shapes of their own. They are cut in any case.
        openings: bool = false,
        /// Whether alignments, grids, annotations and other curves are shown.
        curves: bool = true,
        /// Whether the attributes include the owner history.
        owner_history: bool = true,
        /// How far a facet may lie from the curve or surface that it stands for, in metres.
        tolerance: f64 = Settings::default().tolerance,
        /// The operations that one element's booleans may take. Past it, the element stays uncut.
        max_boolean_steps: i64 = Settings::default().boolean_budget as i64,
        /// How deep geometry, placements and properties may lie inside each other.
        max_nesting: i64 = Settings::default().max_nesting.into(),
        /// The points that one element may have.
        max_points: i64 = Settings::default().max_points as i64,
    }
}

/// A model of fewer instances is done before fresh instances of the plugin would have started.
const WORTH_SPAWNING: u64 = 1000;

/// More would overflow the stack.
const DEEPEST_NESTING: i64 = 1000;

impl Options {
    fn settings(&self) -> Result<Settings> {
        let require = |holds: bool, what: &str| {
            if holds { Ok(()) } else { Err(Diagnostic::error("option.value", what)) }
        };
        require(self.tolerance.is_finite() && self.tolerance > 0.0, "`tolerance` must be above 0")?;
        require(self.max_boolean_steps >= 0, "`max-boolean-steps` cannot be negative")?;
        require(self.max_points > 0, "`max-points` must be above 0")?;
        let nesting = format!("`max-nesting` must be from 1 to {DEEPEST_NESTING}");
        require((1..=DEEPEST_NESTING).contains(&self.max_nesting), &nesting)?;
        Ok(Settings {
            tolerance: self.tolerance,
            boolean_budget: self.max_boolean_steps as u64,
            max_nesting: self.max_nesting as u32,
            max_points: self.max_points as u64,
        })
    }
}

pub struct IfcScene;

stepflow_plugin::export!("ifc-scene", Mapper = IfcScene);

/// What every part of the mapping needs.
#[derive(Clone, Copy)]
struct Step<'a> {
    context: &'a Context,
    options: &'a Options,
    ifc: &'a Ifc,
}

impl Mapper for IfcScene {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.input(Accepts::Entity("IfcProduct")).output(stepflow_scene::SCHEMA)
    }

    fn prepare(_: &Context, options: Options) -> Result<()> {
        options.settings().map(drop)
    }

    fn map(
        context: &Context,
        options: Options,
        inputs: &mut [Model],
        output: &mut ModelBuilder,
    ) -> Result<()> {
        let model = &mut inputs[0];
        let ifc = Ifc::bind_leniently(model.dictionary()?);
        let step = Step { context, options: &options, ifc: &ifc };
        let mut perform = |shard: &Shard, model: &mut Model| match Task::resume(shard, output) {
            Task::Describe => describe::all(step, model, output),
            Task::Mesh(products) => shapes::of_products(step, &products, model, output),
        };
        if let Some(shard) = context.shard() {
            return perform(&shard, model);
        }
        let shards = plan::shards(step, model)?;
        if model.instance_count() < WORTH_SPAWNING {
            return shards.iter().try_for_each(|shard| perform(shard, model));
        }
        shards.into_iter().for_each(|shard| context.spawn(shard));
        Ok(())
    }
}
