//! Finds the shortest chain of steps from one file to another.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_protocol::{Accepts, Entry, Role, RoleKind, Tolerance};

use super::Step;
use super::formats::{choose_reader, known_extensions, rivalry};
use super::options::check_options;
use super::plan::missing_schema;
use crate::config::{GivenOption, GivenValue, Goal, Target};
use crate::fault::{Faults, Located, unknown_name};
use crate::files::{extension, file_name};
use crate::host::Host;
use crate::plugin::{Plugin, Setup};
use crate::schemas::{Provenance, same_name};

/// A reader with this option can read its file as any schema, such as a mapping's source.
const SCHEMA_OPTION: &str = "as-schema";

/// What `stepflow convert` is asked for.
pub struct Conversion {
    pub input: PathBuf,
    pub output: PathBuf,
    pub target: Option<String>,
    /// Names or paths of mappings that the route must take, in order.
    pub mappings: Vec<String>,
}

/// A step from one schema to another.
#[derive(Clone)]
struct Hop {
    step: Step,
    from: Accepts,
    to: String,
}

#[derive(Clone)]
struct Route {
    steps: Vec<Step>,
    schema: Option<String>,
}

/// What says which schema the input has.
#[derive(PartialEq)]
enum Decider {
    Format,
    File,
    /// The reader cannot make out the file.
    Nothing,
}

/// If the input is too faulty to tell its schema, the route only reads it, which will show why.
pub fn find_route(
    host: &mut Host,
    conversion: &Conversion,
    flags: &[String],
) -> Result<Vec<Step>, Faults> {
    let Conversion { input, output, .. } = conversion;
    let kind = extension(output);
    let writers = writers_of(host, &kind, output)?;
    let named = conversion.mappings.iter().map(|name| GivenValue::Text(name.clone()));
    let mappings: Vec<_> = named.map(|name| GivenOption::from_flag("mapping", name)).collect();
    let first = mappings.first().map(|mapping| mapping_hop(host, mapping)).transpose()?;
    let (mut route, decider) = start(host, input, first.as_ref().map(|hop| &hop.from), flags)?;
    if decider == Decider::Nothing {
        return Ok(route.steps);
    }
    let hops = known_hops(host);
    for mapping in mappings {
        route = through(host, &hops, &route, &Goal::Mapping(mapping))?;
    }

    let usual = host.config.convert.extensions.get(&kind).cloned().unwrap_or_default();
    let is_left_open = conversion.target.is_none() && conversion.mappings.is_empty();
    let mut writer_options = Vec::new();
    if let Some(name) = &conversion.target {
        let target = target(host, &Located::nowhere(name))?;
        if conversion.mappings.is_empty() || !is_at(host, &route, &target.goal)? {
            route = through(host, &hops, &route, &target.goal)?;
        }
        writer_options = target.writer_options;
    } else if let Some(name) = usual.to.filter(|_| is_left_open && decider == Decider::Format) {
        let target = target(host, &name)?;
        if let Ok(longer) = through(host, &hops, &route, &target.goal) {
            (route, writer_options) = (longer, target.writer_options);
        }
    } else if is_left_open {
        let reach = |schema| shortest(host, &hops, &route, &[&Accepts::Schema(schema)]);
        route = usual.prefer.into_iter().find_map(reach).unwrap_or(route);
    }

    let demand = usual.entity.map_or(Accepts::Any, Accepts::Entity);
    let to_writer = |(plugin, role): &(Arc<Plugin>, Role)| {
        let found = shortest(host, &hops, &route, &[&role.input, &demand])?;
        Some((found, plugin.name().to_string()))
    };
    let mut routes: Vec<_> = writers.iter().filter_map(to_writer).collect();
    routes.sort_by_key(|(route, _)| route.steps.len());
    let (best, writer) =
        routes.first().ok_or_else(|| no_route(host, &route, &format!("a .{kind} file")))?;
    let as_short = routes[1..].iter().filter(|(other, _)| other.steps.len() == best.steps.len());
    let rivals: Vec<_> = as_short.map(|(_, name)| name.as_str()).collect();
    host.notes.extend(rivalry("write", &file_name(output), writer, &rivals));
    let last = Step { options: writer_options, ..Step::on_file(RoleKind::Writer, writer, output) };
    Ok(best.steps.iter().cloned().chain([last]).collect())
}

/// The steps from a file to a model that a role takes.
pub fn route_to(host: &mut Host, input: &Path, wanted: &Accepts) -> Option<Vec<Step>> {
    let ((route, _), hops) = (start(host, input, None, &[]).ok()?, known_hops(host));
    Some(shortest(host, &hops, &route, &[wanted])?.steps)
}

fn writers_of(host: &Host, kind: &String, output: &Path) -> Result<Vec<(Arc<Plugin>, Role)>> {
    let all = host.plugins.in_role(RoleKind::Writer).into_iter();
    let fitting = all.filter(|(_, role)| role.extensions.contains(kind));
    let writers: Vec<_> = fitting.map(|(plugin, role)| (plugin.clone(), role.clone())).collect();
    if writers.is_empty() {
        let known = known_extensions(host, RoleKind::Writer);
        return Err(Diagnostic::error(
            "convert.format",
            format!("no plugin writes `{}`", output.display()),
        )
        .hint(format!("the extension chooses the writer: {known}"))
        .suggest(&format!(".{kind}"), known.split(", ")));
    }
    Ok(writers)
}

/// The route that only reads.
fn start(
    host: &mut Host,
    path: &Path,
    wanted: Option<&Accepts>,
    flags: &[String],
) -> Result<(Route, Decider), Faults> {
    let input = host.open_input(path).map_err(Faults::of_input)?;
    let reader = choose_reader(host, &input).map_err(Faults::of_input)?;
    let role = host.plugins.get_in_role(reader.name(), RoleKind::Reader)?.1.clone();
    let mut steps = vec![Step::on_file(RoleKind::Reader, reader.name(), path)];
    if let Some(Accepts::Schema(name)) = wanted
        && takes_any_schema(&role)
    {
        steps[0]
            .options
            .push(GivenOption::from_flag(SCHEMA_OPTION, GivenValue::Text(name.clone())));
    }
    if role.output.is_some() {
        return Ok((Route { steps, schema: role.output }, Decider::Format));
    }
    let flags = flags.iter().map(|flag| GivenOption::parse(flag)).collect::<Result<Vec<_>>>()?;
    let options: Arc<[_]> = check_options(host, &steps[0], (&reader, &role), &flags).values.into();
    host.notes = Faults::check(std::mem::take(&mut host.notes))?;
    reader.preview_schema(&mut host.schemas, path, &options);
    let setup = Setup {
        options,
        tolerance: Tolerance::Recover,
        file: Some(Arc::new(input)),
        ..host.setup(None)
    };
    let identified = reader.call(Entry::Identify, setup, 1);
    let decider = if identified.findings.has_errors() { Decider::Nothing } else { Decider::File };
    Ok((Route { steps, schema: identified.schema }, decider))
}

fn takes_any_schema(reader: &Role) -> bool {
    reader.options.iter().any(|option| option.name == SCHEMA_OPTION)
}

fn target(host: &Host, name: &Located<String>) -> Result<Target> {
    let targets = &host.config.convert.targets;
    let configured = targets.iter().find(|(known, _)| same_name(known, &name.value));
    let schema = host.schemas.schema(&name.value).map(|schema| Goal::Schema(schema.name.clone()));
    (configured.map(|(_, target)| target.clone()))
        .or(schema.map(|goal| Target { goal, writer_options: Vec::new() }))
        .ok_or_else(|| {
            let known: Vec<_> = targets.keys().collect();
            name.blame(unknown_name("convert.target", "target", &name.value, &known))
        })
}

/// The mappers that need no option, the config's mappings, and those that plugins bring.
fn known_hops(host: &mut Host) -> Vec<Hop> {
    let mappers = host.plugins.in_role(RoleKind::Mapper).into_iter();
    let mut hops: Vec<_> = (mappers.filter(|(_, role)| !role.options.iter().any(|it| it.required)))
        .filter_map(|(plugin, role)| {
            let step = Step::new(RoleKind::Mapper, Located::nowhere(plugin.name()));
            Some(Hop { step, from: role.input.clone(), to: role.output.clone()? })
        })
        .collect();
    let entries = host.schemas.entries().iter();
    let brought =
        entries.filter(|entry| entry.is_mapping && entry.provenance == Provenance::Plugin);
    let brought =
        brought.map(|it| GivenOption::from_flag("mapping", GivenValue::Text(it.name.clone())));
    let brought: Vec<_> = brought.collect();
    hops.extend(brought.iter().flat_map(|mapping| mapping_hop(host, mapping)));
    for mapping in host.config.convert.mappings.clone() {
        match mapping_hop(host, &mapping) {
            Ok(hop) => hops.push(hop),
            Err(fault) => tracing::info!("a mapping of the config is left out of routes: {fault}"),
        }
    }
    hops
}

fn mapping_hop(host: &mut Host, option: &GivenOption) -> Result<Hop> {
    let GivenValue::Text(name) = &option.value.value else {
        unreachable!("a mapping is given by a text")
    };
    let mapping = host.schemas.mapping(name, &option.folder, &mut Vec::new());
    let mapping = mapping.map_err(|error| option.value.blame(error))?;
    let [source] = mapping.sources.as_slice() else {
        let error =
            mapping.sources[1].error("convert.mapping", "`convert` has only one model to give");
        return Err(error.hint("a mapping with several sources needs a pipeline"));
    };
    let step = Step {
        options: vec![option.clone()],
        ..Step::new(RoleKind::Mapper, host.config.mapper.clone())
    };
    Ok(Hop { step, from: Accepts::Schema(source.value.clone()), to: mapping.target.value })
}

fn is_at(host: &mut Host, route: &Route, goal: &Goal) -> Result<bool> {
    let schema = match goal {
        Goal::Schema(name) => name.clone(),
        Goal::Mapping(option) => mapping_hop(host, option)?.to,
    };
    Ok(route.schema.as_ref().is_some_and(|reached| same_name(reached, &schema)))
}

fn through(host: &mut Host, hops: &[Hop], route: &Route, goal: &Goal) -> Result<Route> {
    let (last, schema) = match goal {
        Goal::Schema(name) => (None, Accepts::Schema(name.clone())),
        Goal::Mapping(option) => {
            mapping_hop(host, option).map(|hop| (Some(hop.clone()), hop.from))?
        }
    };
    let found = shortest(host, hops, route, &[&schema]).ok_or_else(|| match &schema {
        Accepts::Schema(name) => no_route(host, route, &format!("`{name}`")),
        _ => no_route(host, route, "the target"),
    })?;
    Ok(last.iter().fold(found, Route::then))
}

fn shortest(host: &Host, hops: &[Hop], start: &Route, wanted: &[&Accepts]) -> Option<Route> {
    let (mut routes, mut unused) = (VecDeque::from([start.clone()]), hops.to_vec());
    while let Some(route) = routes.pop_front() {
        let schema = route.schema.as_deref();
        if wanted.iter().all(|wanted| host.schemas.satisfies(schema, wanted)) {
            return Some(route);
        }
        let mut next: Vec<_> =
            unused.extract_if(.., |hop| host.schemas.satisfies(schema, &hop.from)).collect();
        // A hop for exactly this schema comes before one for a schema that it extends.
        next.sort_by_key(
            |hop| !matches!((&hop.from, schema), (Accepts::Schema(a), Some(b)) if same_name(a, b)),
        );
        routes.extend(next.iter().map(|hop| route.clone().then(hop)));
    }
    None
}

impl Route {
    fn then(mut self, hop: &Hop) -> Self {
        self.steps.push(hop.step.clone());
        Self { schema: Some(hop.to.clone()), ..self }
    }
}

fn no_route(host: &Host, route: &Route, goal: &str) -> Diagnostic {
    let reader = host.plugins.get_in_role(&route.steps[0].plugin.value, RoleKind::Reader);
    let makes_its_schema = reader.is_ok_and(|(_, role)| takes_any_schema(role));
    let from = match &route.schema {
        Some(name) if host.schemas.schema(name).is_none() && !makes_its_schema => {
            return missing_schema(&host.schemas, name);
        }
        Some(name) => format!("a model of `{name}`"),
        None => "a model without a schema".into(),
    };
    Diagnostic::error("convert.route", format!("no plugin or mapping leads from {from} to {goal}"))
        .hint(
            "give a mapping with `--mapping`; \
             `stepflow plugin list` shows what each plugin takes and makes",
        )
}
