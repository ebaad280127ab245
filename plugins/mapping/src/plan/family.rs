//! Sorts maps and views into families, and says how each can be called.

use stepflow_evaluator::{At, Compiler, EntityRef, Evaluator, Scope, Side, Signature, Symbol, Ty};
use stepflow_express::ast::{self, Declaration, MapBody, Name, QualifiedName, ViewBody};
use stepflow_plugin::Diagnostic;
use stepflow_plugin::dictionary::AggregateKind;

use super::names::callee_of;
use super::{Callee, Family, Kind, Plan, Target, binding, partition};
use crate::units::Declared;

/// A map or a view.
pub struct Member<'m> {
    pub name: &'m Name,
    pub scope: Scope,
    pub kind: Kind,
    pub parts: Vec<Part<'m>>,
    pub parents: Vec<usize>,
    /// Its own. They get their slots in each partition.
    pub targets: Vec<Target<'m>>,
    /// Of a view that returns values.
    pub result: Option<&'m ast::Type>,
    declaration: &'m Declaration,
    is_listed: bool,
}

/// A partition, as it is written.
#[derive(Clone, Copy)]
pub struct Part<'m> {
    pub name: Option<&'m Name>,
    pub binding: &'m ast::Binding,
    pub body: Body<'m>,
    pub span: ast::Span,
}

#[derive(Clone, Copy)]
pub enum Body<'m> {
    Project(&'m [ast::Projection]),
    Select(&'m [ast::ViewAttribute]),
    Return(&'m ast::Expr),
}

pub fn members<'m>(declared: &[Declared<'m>]) -> Vec<Member<'m>> {
    fn parts<'m, B>(all: &'m [ast::Partition<B>], body: fn(&'m B) -> Body<'m>) -> Vec<Part<'m>> {
        let part = |it: &'m ast::Partition<B>| Part {
            name: it.name.as_ref(),
            binding: &it.binding,
            body: body(&it.body),
            span: it.span,
        };
        all.iter().map(part).collect()
    }
    let member = |it: &Declared<'m>| {
        let (kind, result, parts) = match it.declaration {
            Declaration::Map(map) => {
                let parts = parts(&map.partitions, |body| match body {
                    MapBody::Project(projections) => Body::Project(projections),
                    MapBody::Return(value) => Body::Return(value),
                });
                (if map.is_dependent { Kind::Dependent } else { Kind::Map }, None, parts)
            }
            Declaration::View(view) => {
                let parts = parts(&view.partitions, |body| match body {
                    ViewBody::Select(attributes) => Body::Select(attributes),
                    ViewBody::Return(value) => Body::Return(value),
                });
                (Kind::View, view.result.as_ref(), parts)
            }
            _ => return None,
        };
        let Declared { declaration, is_listed, .. } = *it;
        let (name, parents, targets) = (declaration.name(), Vec::new(), Vec::new());
        Some(Member {
            name,
            scope: it.scope(),
            kind,
            parts,
            parents,
            targets,
            result,
            declaration,
            is_listed,
        })
    };
    declared.iter().filter_map(member).collect()
}

impl<'m> Plan<'m> {
    pub(super) fn add_families(
        &mut self,
        ev: &mut Evaluator<'m>,
        mut members: Vec<Member<'m>>,
        faults: &mut Vec<Diagnostic>,
    ) {
        let (schema, views) = (self.views, ev.dictionary(self.views));
        let entity_of = |member: &Member| {
            Some(EntityRef { schema, id: views.entity_named(&member.name.text)? })
        };
        // The types in targets and keys may be views, so those must be known first.
        for (index, member) in members.iter().enumerate() {
            ev.set_signature(
                callee_of(index),
                Signature { extent: entity_of(member), ..Signature::default() },
            );
        }
        for index in 0..members.len() {
            let mut compiler = Compiler::new(ev, members[index].scope);
            members[index].parents = parents(&mut compiler, &members, index);
            members[index].targets =
                targets(&mut compiler, &members[index], entity_of(&members[index]));
            faults.extend(compiler.into_faults());
        }
        let lineages = families(ev, &mut members, faults);
        let family_of =
            |index| lineages.iter().position(|lineage| lineage.contains(&index)).unwrap_or(0);
        for (index, member) in members.iter().enumerate() {
            let family = family_of(index);
            let (signature, targets) = signature(ev, &members, &lineages[family], index);
            ev.set_signature(
                callee_of(index),
                Signature { extent: entity_of(member), ..signature },
            );
            self.callees.push(Callee::Member { family, member: index, targets });
        }
        // A key has the type of its expression, which may call any map but its own.
        for lineage in &lineages {
            let keys = binding::key_types(ev, &members[lineage[0]]);
            lineage.iter().for_each(|&index| ev.set_parameters(callee_of(index), &keys));
        }
        for lineage in &lineages {
            let (root, first) = (&members[lineage[0]], self.partitions.len());
            partition::check_partitions(ev, &members, lineage, faults);
            for part in &root.parts {
                self.partitions.push(partition::plan(
                    ev,
                    &members,
                    lineage,
                    part,
                    self.families.len(),
                    faults,
                ));
            }
            self.families.push(Family {
                name: &root.name.text,
                kind: root.kind,
                is_automatic: root.is_listed
                    && (root.kind == Kind::Map || entity_of(root).is_some()),
                partitions: first..self.partitions.len(),
                entity: entity_of(root),
            });
        }
    }
}

fn place<'m>(ev: &Evaluator<'m>, member: &Member) -> At<'m> {
    At { file: ev.file(member.scope), span: member.name.span }
}

fn parents<'m>(
    compiler: &mut Compiler<'_, 'm>,
    members: &[Member<'m>],
    index: usize,
) -> Vec<usize> {
    let bare = |name: &Name| QualifiedName { schema: None, name: name.clone() };
    let names: Vec<_> = match members[index].declaration {
        Declaration::Map(map) => map.subtype_of.iter().cloned().collect(),
        Declaration::View(view) => view.inheritance.subtype_of.iter().map(bare).collect(),
        _ => Vec::new(),
    };
    let is_alike =
        |other: &Member| (other.kind == Kind::View) == (members[index].kind == Kind::View);
    let parent = |name: &QualifiedName| {
        let found = match compiler.meanings(name, Side::Either)[..] {
            [Symbol::External(id), ..] => {
                (0..members.len()).find(|&at| callee_of(at) == id && is_alike(&members[at]))
            }
            _ => None,
        };
        if found.is_none() {
            let noun = members[index].declaration.noun();
            let fault = Diagnostic::error(
                "express.unknown-name",
                format!("`{name}` is not the name of {noun}"),
            );
            let known = members.iter().filter(|it| is_alike(it)).map(|it| &it.name.text);
            compiler.report(name.span(), fault.suggest(&name.name.text, known));
        }
        found
    };
    names.iter().filter_map(parent).collect()
}

fn targets<'m>(
    compiler: &mut Compiler<'_, 'm>,
    member: &Member<'m>,
    view: Option<EntityRef>,
) -> Vec<Target<'m>> {
    let target = |compiler: &Compiler<'_, 'm>, name: &'m Name, is_aggregate, entities| Target {
        name: &name.text,
        number: 0,
        slot: 0,
        is_aggregate,
        entities,
        at: compiler.at(name.span),
    };
    let Declaration::Map(map) = member.declaration else {
        let Some(entity) = view else { return Vec::new() };
        let attributes = &compiler.ev.dictionary(entity.schema)[entity.id].attributes;
        let Body::Select(written) = member.parts[0].body else { return Vec::new() };
        for (&attribute, written) in attributes.iter().zip(written) {
            let ty = compiler.declared_type(&written.ty, Side::Source);
            compiler.ev.set_attribute_type(entity.schema, attribute, ty);
        }
        return vec![Target { name: "", ..target(compiler, member.name, false, vec![entity]) }];
    };
    let mut targets = Vec::<Target>::new();
    for parameter in &map.targets {
        if targets.iter().any(|known| parameter.name.is(known.name)) {
            let message = format!("`{}` is declared twice", parameter.name);
            compiler.report(parameter.name.span, Diagnostic::error("express.duplicate", message));
        }
        let entities =
            parameter.entities.iter().filter_map(|name| target_entity(compiler, name)).collect();
        targets.push(target(compiler, &parameter.name, parameter.is_aggregate, entities));
    }
    targets
}

fn target_entity(compiler: &mut Compiler, name: &QualifiedName) -> Option<EntityRef> {
    let entity = compiler.entity(name, Side::Target)?;
    if compiler.side_of(&Ty::Entity(entity)) == Side::Target {
        return Some(entity);
    }
    let fault = Diagnostic::error(
        "mapping.wrong-schema",
        format!("`{name}` is not an entity of the target schema"),
    );
    compiler.report(name.span(), fault);
    None
}

/// The members of each family: the root first, and each after its supertypes. Numbers the targets.
fn families(
    ev: &Evaluator,
    members: &mut [Member],
    faults: &mut Vec<Diagnostic>,
) -> Vec<Vec<usize>> {
    let mut families = Vec::new();
    for root in (0..members.len()).filter(|&at| members[at].parents.is_empty()) {
        let mut family = vec![root];
        let can_join = |family: &[usize], at: usize| {
            let parents = &members[at].parents;
            !family.contains(&at)
                && !parents.is_empty()
                && parents.iter().all(|parent| family.contains(parent))
        };
        while let Some(next) = (0..members.len()).find(|&at| can_join(&family, at)) {
            family.push(next);
        }
        families.push(family);
    }
    for (at, member) in members.iter_mut().enumerate() {
        if !families.iter().any(|family| family.contains(&at)) {
            let message = format!("the supertypes of `{}` do not lead to one root", member.name);
            faults.push(Diagnostic::error("express.cycle", message).at(place(ev, member)));
            member.parents.clear();
            families.push(vec![at]);
        }
    }
    for family in &families {
        let mut names = Vec::<&str>::new();
        for &member in family {
            for target in &mut members[member].targets {
                let known = names.iter().position(|name| name.eq_ignore_ascii_case(target.name));
                target.number = known.unwrap_or(names.len()) as u32;
                names.extend(known.is_none().then_some(target.name));
            }
        }
    }
    families
}

/// Adds targets to those of a supertype. One whose name is known narrows that instance.
pub fn inherit<'m>(all: &mut Vec<Target<'m>>, own: &[Target<'m>]) {
    for target in own {
        match all.iter_mut().find(|known| known.number == target.number) {
            Some(known) => known.entities.extend(&target.entities),
            None => all.push(target.clone()),
        }
    }
}

/// The one entity that implies all of these, if there is one.
pub fn narrowest(ev: &Evaluator, entities: &[EntityRef]) -> Ty {
    let implies_all = |it: &&EntityRef| {
        entities.iter().all(|other| ev.dictionary(it.schema).is_a(it.id, other.id))
    };
    entities.iter().find(implies_all).map_or(Ty::Unknown, |&entity| Ty::Entity(entity))
}

pub fn many_if(is_aggregate: bool, ty: Ty) -> Ty {
    if is_aggregate { ty.many(AggregateKind::Any) } else { ty }
}

/// With the number of each target. The keys' types are left open.
fn signature<'m>(
    ev: &mut Evaluator<'m>,
    members: &[Member<'m>],
    family: &[usize],
    index: usize,
) -> (Signature<'m>, Vec<u32>) {
    let (member, root) = (&members[index], &members[family[0]]);
    let mut lineage: Vec<_> =
        std::iter::successors(Some(index), |&at| members[at].parents.first().copied()).collect();
    lineage.reverse();
    let mut targets = Vec::new();
    lineage.iter().for_each(|&at| inherit(&mut targets, &members[at].targets));
    let result = |target: &Target<'m>| {
        // A subtype map may add an entity that has nothing in common with this one.
        let ty = narrowest(ev, &target.entities);
        let mut namesakes = family
            .iter()
            .flat_map(|&at| &members[at].targets)
            .filter(|it| it.number == target.number);
        let compiler = Compiler::new(ev, member.scope);
        let is_stable = namesakes.all(|it| {
            it.entities.iter().all(|&entity| compiler.may_fit(&Ty::Entity(entity), &ty, false))
        });
        (target.name, many_if(target.is_aggregate, if is_stable { ty } else { Ty::Unknown }))
    };
    let mut results: Vec<_> = targets.iter().map(result).collect();
    if results.is_empty() {
        let ty =
            member.result.map(|ty| Compiler::new(ev, member.scope).declared_type(ty, Side::Either));
        results.push(("", ty.unwrap_or_default()));
    }
    let key = |part: &Part<'m>| {
        let ast::Binding { from, identified_by, .. } = part.binding;
        let length = if identified_by.is_empty() { from.len() } else { identified_by.len() };
        (part.name.map(|name| name.text.as_str()), vec![Ty::Unknown; length])
    };
    let signature = Signature {
        name: &member.name.text,
        results,
        partitions: root.parts.iter().map(key).collect(),
        extent: None,
        takes_wildcards: root.kind != Kind::Dependent,
    };
    (signature, targets.iter().map(|target| target.number).collect())
}
