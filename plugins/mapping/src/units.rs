//! A mapping with those that it takes in, and which of their declarations are in force.

use rustc_hash::FxHashMap;
use stepflow_evaluator::Scope;
use stepflow_express::ast::{self, Declaration, ImportRole, Interface, UnitKind};
use stepflow_plugin::{Diagnostic, Mapping, Place, Result, SourceFile};

pub struct Unit<'a> {
    pub file: &'a SourceFile,
    pub syntax: ast::Schema,
}

pub struct Units<'a> {
    /// The main one first, and each before those that it takes in.
    pub all: Vec<Unit<'a>>,
}

/// A declaration that no other has replaced.
#[derive(Clone, Copy)]
pub struct Declared<'m> {
    pub unit: usize,
    pub declaration: &'m Declaration,
    /// A map that an import list leaves out runs only when it is called.
    pub is_listed: bool,
}

impl Declared<'_> {
    /// Each unit has a namespace, in the same order.
    pub fn scope(&self) -> Scope {
        Scope::Mapping(self.unit)
    }
}

impl Unit<'_> {
    pub fn place(&self, name: &ast::Name) -> Place {
        self.file.place(name.span.range())
    }

    fn takes_in(&self, other: &Unit) -> Option<&Interface> {
        self.syntax
            .interfaces
            .iter()
            .find(|it| it.role.is_none() && it.schema.is(&other.syntax.name.text))
    }
}

impl<'a> Units<'a> {
    pub fn parse(mapping: &'a Mapping) -> Result<Self> {
        let mut parsed = Vec::new();
        for file in &mapping.sources {
            let mappings =
                stepflow_express::parse(file)?.into_iter().filter(|it| it.kind != UnitKind::Schema);
            parsed.extend(mappings.map(|syntax| Unit { file, syntax }));
        }
        let own =
            parsed.iter().take_while(|unit| std::ptr::eq(unit.file, &mapping.sources[0])).count();
        let is_used =
            |at: usize| parsed[..own].iter().any(|unit| unit.takes_in(&parsed[at]).is_some());
        let main =
            (0..own).find(|&at| !is_used(at)).or((own > 0).then_some(0)).ok_or_else(|| {
                Diagnostic::error("mapping.missing", "the file has no mapping")
                    .hint("a mapping starts with SCHEMA_MAP or SCHEMA_VIEW")
            })?;
        let order = users_first(&parsed, main);
        let mut parsed: Vec<_> = parsed.into_iter().map(Some).collect();
        Ok(Self { all: order.into_iter().filter_map(|at| parsed[at].take()).collect() })
    }

    pub fn main(&self) -> &Unit<'a> {
        &self.all[0]
    }

    /// The mappings in the main one's file, that one first.
    pub fn text_of_main_file(&self) -> String {
        let own = self.all.iter().filter(|unit| std::ptr::eq(unit.file, self.main().file));
        own.map(|unit| &unit.file.text[unit.syntax.span.range()]).collect::<Vec<_>>().join("\n")
    }

    pub fn is_view(&self) -> bool {
        self.main().syntax.kind == UnitKind::SchemaView
    }

    /// The mapping that an interface takes in, if it names no schema.
    pub fn taken_in(&self, interface: &Interface) -> Option<usize> {
        self.all.iter().position(|unit| {
            interface.role.is_none() && interface.schema.is(&unit.syntax.name.text)
        })
    }

    /// In a view, every schema is a source.
    pub fn role(&self, unit: &Unit, interface: &Interface) -> Option<ImportRole> {
        let is_implied =
            unit.syntax.kind == UnitKind::SchemaView && self.taken_in(interface).is_none();
        interface.role.or(is_implied.then_some(ImportRole::Source))
    }

    /// The schemas in a role: the main mapping's, or those of the first that has any.
    pub fn in_role(&self, role: ImportRole) -> Vec<(&Unit<'a>, &Interface)> {
        let of_unit = |unit| -> Vec<_> {
            let unit: &Unit = unit;
            let interfaces = unit.syntax.interfaces.iter();
            interfaces.filter(|it| self.role(unit, it) == Some(role)).map(|it| (unit, it)).collect()
        };
        self.all.iter().map(of_unit).find(|schemas| !schemas.is_empty()).unwrap_or_default()
    }

    /// A declaration replaces those of its name in the mappings that its own takes in.
    pub fn declarations(&self, faults: &mut Vec<Diagnostic>) -> Vec<Declared<'_>> {
        let (mut in_force, mut by_name) =
            (Vec::<Declared>::new(), FxHashMap::<_, usize>::default());
        for (index, unit) in self.all.iter().enumerate() {
            for declaration in &unit.syntax.declarations {
                let name = declaration.name();
                let position =
                    *by_name.entry(name.text.to_ascii_uppercase()).or_insert(in_force.len());
                let Some(first) = in_force.get(position) else {
                    in_force.push(Declared {
                        unit: index,
                        declaration,
                        is_listed: self.lists(index, name),
                    });
                    continue;
                };
                if first.unit == index || !self.reached(first.unit, |_| true)[index] {
                    let fault = Diagnostic::error(
                        "express.duplicate",
                        format!("`{name}` is declared twice"),
                    )
                    .at(unit.place(name))
                    .at(self.all[first.unit].place(first.declaration.name()))
                    .hint("only a mapping that takes in another can replace its declarations");
                    faults.push(fault);
                }
            }
        }
        in_force
    }

    fn lists(&self, unit: usize, name: &ast::Name) -> bool {
        let lets_through = |it: &Interface| {
            it.items.is_empty() || it.items.iter().any(|item| item.name.is(&name.text))
        };
        unit == 0 || self.reached(0, lets_through)[unit]
    }

    /// For each unit, whether `from` takes it in through interfaces that `follow` accepts.
    fn reached(&self, from: usize, follow: impl Fn(&Interface) -> bool) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.all.len()], vec![from]);
        while let Some(unit) = pending.pop() {
            if !std::mem::replace(&mut reached[unit], true) {
                let interfaces = self.all[unit].syntax.interfaces.iter();
                pending
                    .extend(interfaces.filter(|it| follow(it)).filter_map(|it| self.taken_in(it)));
            }
        }
        reached
    }
}

/// The units that `main` leads to, in the reverse of the order in which a search finishes them.
fn users_first(units: &[Unit], main: usize) -> Vec<usize> {
    let (mut entered, mut finished, mut pending) =
        (vec![false; units.len()], Vec::new(), vec![(main, false)]);
    while let Some((unit, is_finished)) = pending.pop() {
        if is_finished {
            finished.push(unit);
        } else if !std::mem::replace(&mut entered[unit], true) {
            pending.push((unit, true));
            for interface in units[unit].syntax.interfaces.iter().filter(|it| it.role.is_none()) {
                let taken =
                    units.iter().position(|other| interface.schema.is(&other.syntax.name.text));
                pending.extend(taken.map(|taken| (taken, false)));
            }
        }
    }
    finished.reverse();
    finished
}
