//! Checks a whole pipeline before anything runs, and gathers every fault.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_protocol::{Accepts, Entry, OptionValue, RoleKind};

use super::options::{check_options, shared_by_roles};
use super::{Pipeline, Step, Template};
use crate::config::GivenOption;
use crate::fault::{Faults, Located, unknown_name};
use crate::host::Host;
use crate::parallel;
use crate::plugin::{Plugin, Setup};
use crate::report::counted;
use crate::schemas::Library;

pub struct Plan {
    pub steps: Vec<PlannedStep>,
}

pub struct PlannedStep {
    pub plugin: Arc<Plugin>,
    pub role: RoleKind,
    /// Where the pipeline names the plugin.
    pub place: Located<()>,
    pub options: Arc<[(String, OptionValue)]>,
    /// For each input, the step that makes it and what this step takes there.
    pub inputs: Vec<(usize, Accepts)>,
    /// None if the data decides.
    pub output_schema: Option<String>,
    pub path: Option<Located<Template>>,
}

impl Plan {
    /// `flags` are those of `--with`. Warnings are added to the host's notes.
    pub fn check(host: &mut Host, pipeline: &Pipeline, flags: &[String]) -> Result<Self, Faults> {
        let flags =
            flags.iter().map(|flag| GivenOption::parse(flag)).collect::<Result<Vec<_>>>()?;
        let used: Vec<_> = pipeline.steps.iter().map(|step| &step.plugin.value).collect();
        for (plugin, _) in flags.iter().filter(|(plugin, _)| !used.contains(&plugin)) {
            host.notes.push(unknown_name(
                "option.plugin",
                "step for `--with` with the plugin",
                plugin,
                &used,
            ));
        }
        let wiring = wire(&pipeline.steps, &mut host.notes);
        let mut steps: Vec<Option<PlannedStep>> = Vec::new();
        for (step, inputs) in pipeline.steps.iter().zip(wiring) {
            let planned = plan_step(host, step, inputs, &steps, &flags);
            steps.push(planned.map_err(|error| host.notes.push(step.plugin.blame(error))).ok());
        }
        host.notes = Faults::check(std::mem::take(&mut host.notes))?;

        let steps: Vec<_> = steps.into_iter().flatten().collect();
        for (plugin, option) in &flags {
            let warning = shared_by_roles(&steps, plugin, &option.name.value);
            host.notes.extend(warning.filter(|it| !host.notes.contains(it)));
        }
        let (mut findings, shared) = (Vec::new(), &*host);
        let prepare = |step: &PlannedStep| -> Vec<_> {
            let setup = step.setup(shared.setup(None));
            let groups = step.plugin.call(Entry::Prepare(step.role), setup, 1).findings.diagnostics;
            groups.into_iter().map(|group| step.place.blame(group.first)).collect()
        };
        parallel::in_order(&steps, shared.config.threads, prepare, |found| {
            findings.extend(found);
            ControlFlow::Continue(())
        });
        host.notes.extend(findings);
        host.notes = Faults::check(std::mem::take(&mut host.notes))?;
        Ok(Self { steps })
    }

    /// The last step that reads the model of step `maker`.
    pub fn last_reader_of(&self, maker: usize) -> Option<usize> {
        self.steps.iter().rposition(|step| step.inputs.iter().any(|(input, _)| *input == maker))
    }

    pub fn needs_jobs_in_order(&self) -> bool {
        self.steps.iter().any(|step| step.plugin.needs_jobs_in_order(step.role, &step.options))
    }

    /// A warning for each model that is made in vain.
    pub fn dead_ends(&self) -> impl Iterator<Item = Diagnostic> {
        let unread =
            self.steps.iter().enumerate().filter(|(at, _)| self.last_reader_of(*at).is_none());
        unread.filter(|(_, step)| makes_model(step.role)).map(|(_, step)| {
            let warning =
                Diagnostic::warning("pipeline.unused", "no step takes what this one makes");
            step.place
                .blame(warning.hint("add a `write` or `check` step, or name its `id` in a `from`"))
        })
    }
}

impl PlannedStep {
    pub fn setup(&self, setup: Setup) -> Setup {
        Setup { options: self.options.clone(), output_schema: self.output_schema.clone(), ..setup }
    }
}

pub fn makes_model(role: RoleKind) -> bool {
    matches!(role, RoleKind::Reader | RoleKind::Mapper)
}

/// For each step, the steps that make its inputs. Checks and writers pass their input on.
fn wire(steps: &[Step], faults: &mut Vec<Diagnostic>) -> Vec<Vec<Option<usize>>> {
    let position =
        |id: &str| steps.iter().position(|it| it.id.as_ref().is_some_and(|it| it.value == id));
    let ids: Vec<_> = steps.iter().filter_map(|step| Some(&step.id.as_ref()?.value)).collect();
    let mut wiring: Vec<Vec<Option<usize>>> = Vec::new();
    for (at, step) in steps.iter().enumerate() {
        if let Some(id) = step.id.as_ref().filter(|id| position(&id.value) != Some(at)) {
            let message = format!("an earlier step has the id `{}` too", id.value);
            faults.push(id.error("pipeline.id", message).hint("give each step an id of its own"));
        }
        let named = |name: &Located<String>| match position(&name.value) {
            Some(earlier) if earlier < at => Ok(earlier),
            Some(_) => Err(name
                .error(
                    "pipeline.order",
                    format!("the step `{}` does not come before this one", name.value),
                )
                .hint("a step can only take what the steps above it make")),
            None => {
                Err(name.blame(unknown_name("pipeline.id", "step with the id", &name.value, &ids)))
            }
        };
        let above = || {
            let error =
                step.plugin.error("pipeline.order", "the first step has nothing to work on");
            at.checked_sub(1).ok_or(error.hint("start with a `read` step"))
        };
        let inputs = match step.role {
            RoleKind::Reader => Vec::new(),
            _ if step.from.is_empty() => vec![above()],
            _ => step.from.iter().map(named).collect(),
        };
        let maker = |input: usize| match makes_model(steps[input].role) {
            true => Some(input),
            false => wiring[input][0],
        };
        let makers =
            inputs.into_iter().map(|input| maker(input.map_err(|it| faults.push(it)).ok()?));
        let makers = makers.collect();
        wiring.push(makers);
    }
    wiring
}

fn plan_step(
    host: &mut Host,
    step: &Step,
    makers: Vec<Option<usize>>,
    earlier: &[Option<PlannedStep>],
    flags: &[(String, GivenOption)],
) -> Result<PlannedStep> {
    let (plugin, role) = host.plugins.get_in_role(&step.plugin.value, step.role)?;
    let (plugin, role) = (plugin.clone(), role.clone());
    if let Some(replaced) = &plugin.replaces {
        let message = format!(
            "the plugin `{}` is {}, in place of {replaced}",
            plugin.name(),
            plugin.whereabouts()
        );
        let note = Diagnostic::note("plugin.replaced", message);
        if !host.notes.contains(&note) {
            host.notes.push(note);
        }
    }
    let faults_before = host.notes.iter().filter(|note| note.is_error()).count();
    let options = check_options(host, step, (&plugin, &role), flags);
    let has_sound_options =
        host.notes.iter().filter(|note| note.is_error()).count() == faults_before;
    if let Some(path) = step.path.as_ref().filter(|_| step.role == RoleKind::Reader) {
        let path = path.value.path(Path::new(""));
        plugin.preview_schema(&mut host.schemas, &path, &options.values);
    }
    let (wanted, output_schema) = match &options.mapping {
        None if step.role == RoleKind::Reader => (Vec::new(), role.output),
        None => (vec![role.input], role.output),
        Some(mapping) => {
            let wanted = mapping.sources.iter().map(|source| Accepts::Schema(source.value.clone()));
            let target = Some(&mapping.target).filter(|_| !mapping.is_view);
            if let Some(target) =
                target.filter(|target| host.schemas.schema(&target.value).is_none())
            {
                return Err(target.blame(missing_schema(&host.schemas, &target.value)));
            }
            (wanted.collect(), target.map(|target| target.value.clone()))
        }
    };
    if has_sound_options && makers.len() != wanted.len() {
        let (wanted, given) = (counted(wanted.len(), "model"), makers.len());
        return Err(Diagnostic::error(
            "pipeline.inputs",
            format!("this step takes {wanted}, but gets {given}"),
        )
        .hint("`from` names one step for each input: for a mapping, one per source schema"));
    }
    let inputs: Vec<_> =
        makers.into_iter().zip(wanted).filter_map(|(at, it)| Some((at?, it))).collect();
    for (maker, wanted) in &inputs {
        if let Some(schema) =
            earlier[*maker].as_ref().and_then(|maker| maker.output_schema.as_deref())
        {
            check_input(&host.schemas, plugin.name(), Some(schema), wanted)?;
        }
    }
    let (role, place, path) = (step.role, step.plugin.with(()), step.path.clone());
    Ok(PlannedStep {
        plugin,
        role,
        place,
        options: options.values.into(),
        inputs,
        output_schema,
        path,
    })
}

pub fn missing_schema(schemas: &Library, name: &str) -> Diagnostic {
    let known = schemas.entries().iter().filter(|it| !it.is_mapping).map(|it| &it.name);
    Diagnostic::error("schema.missing", format!("the schema `{name}` is not loaded"))
        .hint("give its EXPRESS file with `--schema`, or in the pipeline's `schemas`")
        .suggest(name, known)
}

/// Made when the plan is checked, and again in each job for schemas that the data decides.
pub fn check_input(
    schemas: &Library,
    plugin: &str,
    schema: Option<&str>,
    wanted: &Accepts,
) -> Result<()> {
    let takes = match wanted {
        Accepts::Schema(name) => format!("a model of the schema `{name}`"),
        Accepts::Entity(name) => format!("a model of a schema with `{name}`"),
        Accepts::Any => return Ok(()),
    };
    let gets = match schema {
        _ if schemas.satisfies(schema, wanted) => return Ok(()),
        Some(name) if schemas.schema(name).is_none() => return Err(missing_schema(schemas, name)),
        Some(name) => format!("one of `{name}`"),
        None => "one that names no schema".into(),
    };
    let message = format!("`{plugin}` takes {takes} here, but gets {gets}");
    Err(Diagnostic::error("pipeline.schema", message).hint(
        "put a `map` step before it, or choose its input with `from`; \
         `convert --explain` shows a route",
    ))
}
