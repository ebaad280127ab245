//! The constants of a mapping are its parameters.

use stepflow_evaluator::{Aggregate, Compiler, Evaluator, Side, Tag, Ty, Value};
use stepflow_express::ast::Declaration;
use stepflow_plugin::Diagnostic;
use stepflow_plugin::dictionary::Underlying;

use crate::units::Declared;

/// Each setting is `name=value`.
pub fn set<'m>(
    ev: &mut Evaluator<'m>,
    declared: &[Declared<'m>],
    settings: &'m [String],
    faults: &mut Vec<Diagnostic>,
) {
    let constants = || {
        declared.iter().filter_map(|it| match it.declaration {
            Declaration::Constant(constant) => Some((it, constant)),
            _ => None,
        })
    };
    for setting in settings {
        let fault = |message: String| Diagnostic::error("mapping.constant", message);
        let Some((name, text)) =
            setting.split_once('=').map(|(name, text)| (name.trim(), text.trim()))
        else {
            faults.push(fault(format!("`{setting}` gives no value")).hint("write `name=value`"));
            continue;
        };
        let Some((it, constant)) = constants().find(|(_, constant)| constant.name.is(name)) else {
            let known = constants().map(|(_, constant)| &constant.name.text);
            faults
                .push(fault(format!("the mapping has no constant `{name}`")).suggest(name, known));
            continue;
        };
        let mut compiler = Compiler::new(ev, it.scope());
        let (ty, at) =
            (compiler.declared_type(&constant.ty, Side::Either), compiler.at(constant.span));
        match parse(ev, text, &ty) {
            Some(value) => ev.set_constant(it.scope(), it.declaration, value),
            None => {
                faults
                    .push(fault(format!("`{text}` is not a value of `{}`", ev.spell(&ty))).at(at));
            }
        }
    }
}

/// Quotes around a text and brackets around a list may be left out.
fn parse<'m>(ev: &Evaluator<'m>, text: &'m str, ty: &Ty) -> Option<Value<'m>> {
    let within = |open, close| {
        text.strip_prefix(open).and_then(|rest| rest.strip_suffix(close)).unwrap_or(text)
    };
    let tag = if let Ty::Defined(schema, id) = *ty { Tag::new(schema, id) } else { Tag::NONE };
    Some(match ev.concrete(ty) {
        _ if text == "?" => Value::Indeterminate,
        Ty::Integer => Value::Integer(text.parse().ok()?, tag),
        Ty::Real | Ty::Number => {
            Value::Real(text.parse().ok().filter(|real: &f64| real.is_finite())?, tag)
        }
        Ty::Logical => Value::Logical(text.to_ascii_lowercase().parse::<bool>().ok()?.into(), tag),
        Ty::Text => Value::Text(within('\'', '\'').to_owned().into(), tag),
        Ty::Aggregate(kind, member) => {
            let members =
                within('[', ']').split_terminator(',').map(|text| parse(ev, text.trim(), &member));
            Aggregate::new(kind, members.collect::<Option<_>>()?).into()
        }
        Ty::Defined(schema, id) => match ev.dictionary(schema).fundamental(id) {
            Underlying::Enumeration(items) => {
                Value::Item(items.iter().find(|item| item.eq_ignore_ascii_case(text))?, tag)
            }
            _ => return None,
        },
        _ => return None,
    })
}
