//! Checks a model against its EXPRESS schema.
//!
//! | Level | Each instance by itself | The whole population |
//! | --- | --- | --- |
//! | structure | `instances`, `values` | `kinds`, `subtypes`, `inverses`, `bounds`, `unique` |
//! | rules | `rules`: `WHERE` | `rules`: `RULE` |

mod bounds;
mod finding;
mod ifc;
mod instances;
mod inverses;
mod kinds;
mod rules;
mod subtypes;
mod tasks;
mod unique;
mod values;

use std::collections::BTreeSet;
use std::ops::Range;

use stepflow_evaluator::{Evaluator, Fault, Limits, Schema};
use stepflow_plugin::{Checker, Context, Diagnostic, EntityId, Model, Result, Role};
use stepflow_plugin::{export, options};

use instances::InstanceCheck;
use rules::Rules;
use tasks::Task;

const LEVELS: [&str; 3] = ["syntax", "structure", "rules"];

options! {
    pub struct Options {
        /// The levels to check: `syntax` (which is the reader's part), `structure` and `rules`.
        only: Vec<String> = LEVELS.map(String::from).to_vec(),
        /// String types whose rules list keywords in lower case, but take them in any.
        caseless_types: Vec<String> = ifc::CSS_KEYWORD_TYPES.map(String::from).to_vec(),
        /// Also compiles the rules and functions that this model gives no occasion to run.
        compile_all: bool = false,
        /// How deep the calls of a rule may nest.
        max_depth: i64 = Limits::DEFAULT.depth,
        /// How many calls, turns of loops and members one rule may go through.
        max_steps: i64 = Limits::DEFAULT.steps,
        /// How many members or bytes a value that a rule computes may have.
        max_size: i64 = Limits::DEFAULT.size,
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
        let (host, name) = (context.clone(), dictionary.name().to_string());
        let schema = Schema::new(dictionary.clone(), move || host.schema_sources(&name));
        let limits =
            Limits { depth: options.max_depth, steps: options.max_steps, size: options.max_size };
        let evaluator = Evaluator::for_model(&schema, model, limits);
        let mut validation = Validation { context, model, schema: &schema, evaluator, levels };
        let done = tasks.into_iter().try_for_each(|task| match task {
            Task::Population => validation.population(options.compile_all),
            Task::Instances(pages) => validation.instances(pages, &options.caseless_types),
        });
        done.map_err(|fault| *fault)
    }
}

struct Validation<'m> {
    context: &'m Context,
    model: &'m Model,
    schema: &'m Schema,
    evaluator: Evaluator<'m>,
    levels: Levels,
}

impl Validation<'_> {
    fn population(&mut self, compiles_all: bool) -> Result<(), Fault> {
        let Self { context, model, levels, ref mut evaluator, .. } = *self;
        let schema = self.schema.resolved()?;
        if levels.structure {
            kinds::check(context, model, schema);
            inverses::check(context, model, schema.dictionary());
            bounds::check(context, model, schema, evaluator)?;
            unique::check(context, model, schema, evaluator);
        }
        if compiles_all {
            evaluator.compile_all().into_iter().for_each(|fault| context.report(fault));
        }
        if levels.rules {
            rules::count(context, schema);
            let mut rules = Rules::new(context, schema.dictionary(), evaluator);
            rules.check_globally()?;
            rules.finish();
        }
        Ok(())
    }

    fn instances(&mut self, pages: Range<usize>, caseless_types: &[String]) -> Result<(), Fault> {
        let Self { context, model, levels, ref mut evaluator, .. } = *self;
        let dictionary = self.schema.dictionary();
        let mut values = InstanceCheck::new(context, model, dictionary, levels);
        let mut rules = levels
            .rules
            .then(|| Rules::new(context, dictionary, evaluator).caseless(caseless_types));
        for instances in pages.map(|page| model.instances_on_page(page)) {
            context.count("instances checked", instances.len() as u64);
            for instance in instances {
                values.check(instance);
                if let Some(rules) = &mut rules {
                    rules.check(instance, &values.defined)?;
                }
            }
        }
        rules.into_iter().for_each(Rules::finish);
        Ok(())
    }
}

/// The entities that have instances, their own or their subtypes'.
fn entities_in(model: &Model) -> BTreeSet<EntityId> {
    model.kinds().iter().flat_map(|kind| kind.ancestors()).copied().collect()
}

export!("validate", Checker = Validate);
