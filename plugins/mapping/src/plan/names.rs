//! The names that the code of a mapping can see.

use rustc_hash::FxHashMap;
use stepflow_evaluator::{Evaluator, Namespace, Scope, Signature, Symbol, Ty};
use stepflow_express::ast::Declaration;
use stepflow_plugin::Diagnostic;

use super::Callee;
use super::family::Member;
use crate::schemas::Schemas;
use crate::units::{Declared, Units};

type Names<'m> = FxHashMap<String, Symbol<'m>>;

/// What mappings can call beyond the standard, with parameters and result.
const BUILT_INS: [(&str, Callee, &[Ty], Ty); 4] = [
    ("DROPPED", Callee::Dropped, &[Ty::Text, Ty::Text], Ty::Unknown),
    ("APPROXIMATED", Callee::Approximated, &[Ty::Unknown, Ty::Text, Ty::Text], Ty::Unknown),
    ("TIMESTAMP", Callee::Timestamp, &[], Ty::Text),
    ("INSTANCE_NUMBER", Callee::InstanceNumber, &[Ty::Unknown], Ty::Integer),
];

/// The number by which compiled calls know a map or a view.
pub fn callee_of(member: usize) -> u32 {
    (BUILT_INS.len() + member) as u32
}

pub fn built_ins(ev: &mut Evaluator) -> Vec<Callee> {
    let declare = |(id, (name, callee, parameters, result)): (u32, (_, _, &[Ty], _))| {
        let (results, partitions) = (vec![(name, result)], vec![(None, parameters.to_vec())]);
        ev.set_signature(id, Signature { name, results, partitions, ..Signature::default() });
        callee
    };
    (0..).zip(BUILT_INS).map(declare).collect()
}

/// All units share the declarations that are in force. Each has its own aliases.
pub fn declare<'m>(
    ev: &mut Evaluator<'m>,
    units: &'m Units,
    declared: &[Declared<'m>],
    members: &[Member<'m>],
    schemas: &Schemas<'m>,
    faults: &mut Vec<Diagnostic>,
) {
    let mut shared: Names =
        (0..).zip(BUILT_INS).map(|(id, it)| (it.0.into(), Symbol::External(id))).collect();
    shared.extend(declared.iter().filter_map(|it| routine(it.scope(), it.declaration)));
    for (index, member) in members.iter().enumerate() {
        shared.insert(member.name.text.to_ascii_uppercase(), Symbol::External(callee_of(index)));
    }
    for (index, unit) in units.all.iter().enumerate() {
        let mut namespace = Namespace {
            file: unit.file,
            names: shared.clone(),
            imports: schemas.imports(units, unit),
            qualifiers: Vec::new(),
        };
        qualify(&mut namespace, &unit.syntax.name.text, units, index, &shared);
        for interface in &unit.syntax.interfaces {
            let Some(taken) = units.taken_in(interface) else { continue };
            for qualifier in interface.alias.iter().chain([&interface.schema]) {
                qualify(&mut namespace, &qualifier.text, units, taken, &shared);
            }
            for item in &interface.items {
                match (shared.get(&item.name.text.to_ascii_uppercase()), &item.rename) {
                    (Some(&symbol), Some(rename)) => {
                        _ = namespace.names.insert(rename.text.to_ascii_uppercase(), symbol);
                    }
                    (None, _)
                        if !declared.iter().any(|it| it.declaration.name().is(&item.name.text)) =>
                    {
                        let message = format!("`{}` declares no `{}`", interface.schema, item.name);
                        let known = declared.iter().map(|it| &it.declaration.name().text);
                        let fault = Diagnostic::error("express.unknown-name", message)
                            .at(unit.place(&item.name));
                        faults.push(fault.suggest(&item.name.text, known));
                    }
                    _ => {}
                }
            }
        }
        ev.add_namespace(namespace);
    }
}

/// `unit.function` is that unit's own even if it has been replaced, so that the new can call the old.
fn qualify<'m>(
    namespace: &mut Namespace<'m>,
    qualifier: &'m str,
    units: &'m Units,
    unit: usize,
    shared: &Names<'m>,
) {
    namespace.qualifiers.push(qualifier);
    for declaration in &units.all[unit].syntax.declarations {
        let name = declaration.name().text.to_ascii_uppercase();
        let symbol = routine(Scope::Mapping(unit), declaration)
            .map(|it| it.1)
            .or(shared.get(&name).copied());
        namespace
            .names
            .extend(symbol.map(|it| (format!("{}.{name}", qualifier.to_ascii_uppercase()), it)));
    }
}

fn routine(scope: Scope, declaration: &Declaration) -> Option<(String, Symbol<'_>)> {
    matches!(
        declaration,
        Declaration::Constant(_) | Declaration::Function(_) | Declaration::Procedure(_)
    )
    .then(|| (declaration.name().text.to_ascii_uppercase(), Symbol::Routine(scope, declaration)))
}
