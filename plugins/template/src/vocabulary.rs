//! The functions, filters and tests that templates get besides Jinja's own.

use minijinja::value::{Rest, ValueOrKwargs};
use minijinja::{Environment, Error, State, Value, filters};
use stepflow_plugin::Diagnostic;

use crate::instance::Instance;
use crate::numbers;
use crate::rendering::{self, ask};

const MOST_DECIMALS: u8 = 30;

/// For suggestions: the engine does not list them.
pub const FILTERS: &str = "abs attr batch bool capitalize chain count default dictsort entity \
    escape file first float format groupby id indent int items join last length lines list lower \
    map max min number referrers reject rejectattr replace reverse round safe select selectattr \
    slice sort split string sum title tojson trim unique upper zip";
pub const TESTS: &str = "a boolean defined divisibleby endingwith eq even false float ge gt \
    having in integer iterable le lower lt mapping ne none number odd sequence startingwith \
    string true undefined upper";

pub fn add_to(environment: &mut Environment) {
    environment.add_function("instances", instances);
    environment.add_function("fail", fail);
    environment.add_filter("entity", entity);
    environment.add_filter("id", id);
    environment.add_filter("referrers", referrers);
    environment.add_filter("number", number);
    environment.add_filter("file", file);
    environment.add_test("a", is_a);
    environment.add_test("having", is_having);

    // By themselves, these would take a misspelt attribute for an unset one.
    let readers_of_attributes = [
        ("groupby", Value::from_function(filters::groupby)),
        ("join", Value::from_function(filters::join)),
        ("map", Value::from_function(filters::map)),
        ("max", Value::from_function(filters::max)),
        ("min", Value::from_function(filters::min)),
        ("rejectattr", Value::from_function(filters::rejectattr)),
        ("selectattr", Value::from_function(filters::selectattr)),
        ("sort", Value::from_function(filters::sort)),
        ("sum", Value::from_function(filters::sum)),
        ("unique", Value::from_function(filters::unique)),
    ];
    for (name, filter) in readers_of_attributes {
        environment.add_filter(name, move |state: &mut State, arguments: Rest<ValueOrKwargs>| {
            let arguments: Vec<Value> = arguments.0.into_iter().map(Value::from).collect();
            let result = filter.call(state, &arguments);
            rendering::check().and(result)
        });
    }
}

/// The arguments are taken as they come, so that an undefined one is not mistaken for none.
fn instances(state: &mut State, names: Rest<Value>) -> Result<Value, Error> {
    let [entity] = texts(state, &names)?;
    ask(|model| model.instances(entity))
}

fn referrers(state: &mut State, value: Value, names: Rest<Value>) -> Result<Value, Error> {
    let ([entity, role], instance) = (texts(state, &names)?, instance(state, &value)?);
    let referrers = ask(|model| model.referrers(instance, entity, role))?;
    state.consume_fuel(referrers.len().unwrap_or(0) as u64)?;
    Ok(referrers)
}

fn entity(state: &mut State, value: Value) -> Result<String, Error> {
    let instance = instance(state, &value)?;
    ask(|model| Ok(model.entity_name(instance)))
}

fn id(state: &mut State, value: Value) -> Result<Value, Error> {
    Ok(match instance(state, &value)? {
        Instance::Stored(id) => id.0.into(),
        Instance::Constructed(_) => ().into(),
    })
}

fn is_a(state: &mut State, value: Value, entity: String) -> Result<bool, Error> {
    let instance = Instance::of(defined(state, &value)?);
    ask(|model| model.is_a(instance, &entity))
}

fn is_having(state: &mut State, value: Value, attribute: String) -> Result<bool, Error> {
    let instance = Instance::of(defined(state, &value)?);
    ask(|model| model.has(instance, &attribute))
}

fn number(
    state: &mut State,
    value: Value,
    decimals: Option<u8>,
    separator: Option<String>,
    point: Option<String>,
) -> Result<Value, Error> {
    if defined(state, &value)?.is_none() {
        return Ok(value);
    }
    let digits = match f64::try_from(value.clone()) {
        _ if value.is_integer() => value.to_string(),
        Ok(real) if value.is_number() && real.is_finite() => real.to_string(),
        _ => return Err(expected("a number", &value)),
    };
    if let Some(many) = decimals.filter(|&decimals| decimals > MOST_DECIMALS) {
        return Err(expected(&format!("at most {MOST_DECIMALS} decimals"), &many.into()));
    }
    let (separator, point) = (separator.as_deref().unwrap_or(""), point.as_deref().unwrap_or("."));
    Ok(numbers::spell(&digits, decimals.map(usize::from), separator, point).into())
}

fn file(state: &mut State, content: Value, name: Value) -> Result<String, Error> {
    if defined(state, &name)?.is_none() {
        return Err(expected("a name for the file", &name));
    }
    // Formatted, a text that comes straight from the model is escaped as any other.
    rendering::write_file(&name.to_string(), &state.format(content)?)
}

fn fail(message: String) -> Result<Value, Error> {
    Err(rendering::fail(Diagnostic::error("template.failed", message)))
}

fn instance(state: &mut State, value: &Value) -> Result<Instance, Error> {
    Instance::of(defined(state, value)?).ok_or_else(|| expected("an instance", value))
}

fn texts<'v, const N: usize>(
    state: &mut State,
    values: &'v [Value],
) -> Result<[Option<&'v str>; N], Error> {
    let mut texts = [None; N];
    for (index, value) in values.iter().enumerate() {
        let text = texts.get_mut(index).ok_or(minijinja::ErrorKind::TooManyArguments)?;
        *text = Some(defined(state, value)?.as_str().ok_or_else(|| expected("a name", value))?);
    }
    Ok(texts)
}

/// Has the engine refuse an undefined value: only it knows the name that was written.
fn defined<'v>(state: &mut State, value: &'v Value) -> Result<&'v Value, Error> {
    if value.is_undefined() {
        state.format(value.clone())?;
    }
    Ok(value)
}

fn expected(wanted: &str, found: &Value) -> Error {
    let found = match Instance::of(found) {
        Some(instance) => instance.to_string(),
        None if found.is_none() => "none".into(),
        None if found.as_object().is_some() => format!("a {}", found.kind()),
        None => format!("`{found}`"),
    };
    rendering::fail(Diagnostic::error("template.value", format!("expected {wanted}, not {found}")))
}
