//! Checks a model against its EXPRESS schema.

mod finding;
mod instances;
mod inverses;
mod kinds;
mod subtypes;
mod tasks;
mod values;

use std::collections::BTreeSet;

use stepflow_plugin::{Checker, Context, Diagnostic, EntityId, Model, Result, Role};
use stepflow_plugin::{export, options};

use instances::InstanceCheck;
use tasks::Task;

const LEVELS: [&str; 3] = ["syntax", "structure", "rules"];

options! {
    pub struct Options {
        /// The levels to check: `syntax` (which is the reader's part), `structure` and `rules`.
        only: Vec<String> = LEVELS.map(String::from).to_vec(),
    }
}

#[derive(Clone, Copy)]
struct Levels {
    structure: bool,
    rules: bool,
}

impl Levels {
    fn named(names: &[String]) -> Result<Self> {
        if let Some(name) = names.iter().find(|name| !LEVELS.contains(&name.as_str())) {
            return Err(Diagnostic::error("validate.level", format!("there is no level `{name}`"))
                .hint("the levels are `syntax`, `structure` and `rules`")
                .suggest(name, LEVELS));
        }
        let has = |level| names.iter().any(|name| name == level);
        Ok(Self { structure: has("structure"), rules: has("rules") })
    }
}

pub struct Validate;

impl Checker for Validate {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role
    }

    fn prepare(_: &Context, options: Options) -> Result<()> {
        Levels::named(&options.only).map(drop)
    }

    fn check(context: &Context, options: Options, model: &mut Model) -> Result<()> {
        let levels = Levels::named(&options.only)?;
        if !levels.structure && !levels.rules {
            return Ok(());
        }
        let dictionary = model.dictionary()?;
        let tasks = match (context.shard(), Task::divide(model)) {
            (Some(shard), _) => vec![shard.into()],
            (None, None) => Task::all_at_once(model),
            (None, Some(tasks)) => {
                tasks.for_each(|task| context.spawn(task.into()));
                return Ok(());
            }
        };
        for task in tasks {
            match task {
                Task::Population if levels.structure => {
                    let sources = context.schema_sources(dictionary.name());
                    let schema = stepflow_express::resolve(dictionary.name(), &sources)
                        .map_err(|mut faults| faults.remove(0))?;
                    kinds::check(context, model, &schema);
                    inverses::check(context, model, dictionary);
                }
                Task::Population => {}
                Task::Instances(pages) => {
                    let mut values = InstanceCheck::new(context, model, dictionary, levels);
                    let instances = pages.flat_map(|page| model.instances_on_page(page));
                    let count = instances.map(|instance| values.check(instance)).count();
                    context.count("instances checked", count as u64);
                }
            }
        }
        Ok(())
    }
}

/// The entities that have instances, their own or their subtypes'.
fn entities_in(model: &Model) -> BTreeSet<EntityId> {
    model.kinds().iter().flat_map(|kind| kind.ancestors()).copied().collect()
}

export!("validate", Checker = Validate);
