//! Plans a partition as layers: that of the root, then one for each subtype.

use stepflow_evaluator::{Compiler, Evaluator, Ty, Uses, Variables};
use stepflow_express::ast;
use stepflow_plugin::Diagnostic;

use super::binding::{self, bind};
use super::body::compile_body;
use super::family::{Body, Member, Part, inherit, many_if, narrowest};
use super::uniform::Uniformity;
use super::{Kind, Layer, Partition, Target};

/// What a layer hands down to its subtypes.
#[derive(Clone)]
struct Heritage<'m> {
    variables: Variables<'m>,
    targets: Vec<Target<'m>>,
    uniformity: Uniformity<'m>,
}

/// `lineage` is the `family`th family, and `part` a partition of its root.
pub fn plan<'m>(
    ev: &mut Evaluator<'m>,
    members: &[Member<'m>],
    lineage: &[usize],
    part: &Part<'m>,
    family: usize,
    faults: &mut Vec<Diagnostic>,
) -> Partition<'m> {
    let root = &members[lineage[0]];
    let mut compiler = Compiler::new(ev, root.scope);
    compiler.variables().reserve(lasting_variables(members, lineage, part));
    let at = compiler.at(part.name.unwrap_or(root.name).span);
    let mut uniformity = Uniformity::new(part.binding, at);
    let (mut partition, layer) =
        bind(&mut compiler, root.kind, part.binding, &mut uniformity, (family, at));
    let layer = Layer { member: lineage[0], ..layer };
    let heritage = Heritage { variables: Variables::default(), targets: Vec::new(), uniformity };
    let mut heritages = vec![partition.add_layer(compiler, layer, root, part, heritage, faults)];

    for &index in &lineage[1..] {
        let member = &members[index];
        let layer_of = |&parent: &usize| partition.layers.iter().position(|it| it.member == parent);
        let parents: Option<Vec<_>> = member.parents.iter().map(layer_of).collect();
        let Some(parents) = parents else { continue };
        let applies = |own: &&Part| own.name.is_none_or(|name| is_named(part, name));
        for own in member.parts.iter().filter(applies) {
            let mut heritage = heritages[parents[0]].clone();
            let mut compiler = Compiler::new(ev, member.scope);
            *compiler.variables() = partition.inherited_variables(&heritage, member.kind, own);
            let layer = binding::layer(&mut compiler, own.binding, &mut heritage.uniformity);
            let layer = Layer { member: index, parents: parents.clone(), ..layer };
            heritages.push(partition.add_layer(compiler, layer, member, own, heritage, faults));
        }
    }
    partition.link_layers();
    partition.defer_locals();
    partition
}

pub fn check_partitions(
    ev: &Evaluator,
    members: &[Member],
    family: &[usize],
    faults: &mut Vec<Diagnostic>,
) {
    let root = &members[family[0]];
    for member in family.iter().map(|&at| &members[at]) {
        let mut fault = |span: ast::Span, message: String| {
            faults.push(
                Diagnostic::error("mapping.partition", message)
                    .at(ev.file(member.scope).place(span.range())),
            );
        };
        for (at, part) in member.parts.iter().enumerate() {
            let binding = part.binding;
            let has_own_binding = member.kind != Kind::Dependent && !binding.from.is_empty()
                || !binding.identified_by.is_empty()
                || !binding.ordered_by.is_empty();
            if !member.parents.is_empty() && has_own_binding {
                fault(
                    part.span,
                    format!(
                        "a subtype has the FROM, IDENTIFIED_BY and ORDERED_BY of `{}`",
                        root.name
                    ),
                );
            }
            if member.kind == Kind::View
                && matches!(part.body, Body::Return(_)) == !member.targets.is_empty()
            {
                fault(part.span, "the partitions of a view must all SELECT or all RETURN".into());
            }
            match part.name {
                Some(name) if member.parts[..at].iter().any(|other| is_named(other, name)) => {
                    fault(name.span, format!("there is already a partition `{name}`"));
                }
                Some(name) if !root.parts.iter().any(|other| is_named(other, name)) => {
                    fault(name.span, format!("`{}` has no partition `{name}`", root.name));
                }
                _ => {}
            }
        }
    }
}

fn is_named(part: &Part, name: &ast::Name) -> bool {
    part.name.is_some_and(|own| own.is(&name.text))
}

/// At most how many sources, locals and targets one class has.
fn lasting_variables(members: &[Member], lineage: &[usize], part: &Part) -> u32 {
    let own = |member: &Member| {
        let named = |it: &Part| {
            it.binding.locals.len() + it.binding.identified_by.len() + member.targets.len()
        };
        let counts = member.parts.iter().map(named);
        if member.kind == Kind::View { counts.sum() } else { counts.max().unwrap_or(0) }
    };
    let inherited = |&last: &usize| -> usize {
        let chain = std::iter::successors(Some(last), |&at| members[at].parents.first().copied());
        chain.map(|at| own(&members[at])).sum()
    };
    let most = match members[lineage[0]].kind {
        Kind::View => lineage.iter().map(|&at| own(&members[at])).sum(),
        _ => lineage.iter().map(inherited).max().unwrap_or(0),
    };
    (part.binding.from.len() + most) as u32
}

impl<'m> Partition<'m> {
    /// The subtype of a dependent map may give the parameters other names.
    fn inherited_variables(
        &self,
        heritage: &Heritage<'m>,
        kind: Kind,
        own: &Part<'m>,
    ) -> Variables<'m> {
        let mut variables = heritage.variables.clone();
        if kind == Kind::View {
            // One instance can be of several subtypes, so theirs must not share slots.
            variables.skip_to(self.width as u32);
        }
        for (slot, (parameter, ty)) in (0..).zip(own.binding.from.iter().zip(&self.sources)) {
            variables.rebind(&parameter.name.text, slot, ty.clone());
        }
        variables
    }

    fn add_layer(
        &mut self,
        mut compiler: Compiler<'_, 'm>,
        mut layer: Layer<'m>,
        member: &Member<'m>,
        part: &Part<'m>,
        Heritage { mut targets, uniformity, .. }: Heritage<'m>,
        faults: &mut Vec<Diagnostic>,
    ) -> Heritage<'m> {
        layer.targets = member.targets.clone();
        for target in &mut layer.targets {
            let inherited = targets.iter().find(|known| known.number == target.number);
            if inherited.is_some_and(|known| known.is_aggregate != target.is_aggregate) {
                let message =
                    format!("`{}` must be an AGGREGATE in both maps, or in neither", target.name);
                compiler.report(target.at.span, Diagnostic::error("express.type", message));
            } else if inherited.is_none() && compiler.variables().slot_of(target.name).is_some() {
                let message = format!("`{}` is the name of a source or a local too", target.name);
                compiler.report(target.at.span, Diagnostic::error("express.duplicate", message));
            }
            target.slot = inherited
                .map_or_else(|| compiler.declare(target.name, Ty::Unknown), |known| known.slot);
        }
        inherit(&mut targets, &layer.targets);
        for target in &targets {
            let ty = many_if(target.is_aggregate, narrowest(compiler.ev, &target.entities));
            compiler.variables().rebind(target.name, target.slot, ty);
        }
        let variables = compiler.variables().clone();
        compile_body(&mut compiler, &mut layer, member, part, &targets, &uniformity);
        self.width = self.width.max(variables.end() as usize);
        self.frame_size = self.frame_size.max(compiler.frame_size());
        self.layers.push(layer);
        let found = compiler.into_faults();
        faults
            .extend(found.into_iter().filter(|fault| !faults.contains(fault)).collect::<Vec<_>>());
        Heritage { variables, targets, uniformity }
    }

    fn link_layers(&mut self) {
        for child in (1..self.layers.len()).rev() {
            let (height, parent) = (self.layers[child].height + 1, self.layers[child].parents[0]);
            let parent = &mut self.layers[parent];
            parent.children.insert(0, child);
            parent.height = parent.height.max(height);
        }
    }

    /// A local that waits for the assignments makes nothing for a tuple that is then refused, and
    /// may call its own map.
    fn defer_locals(&mut self) {
        let conditions = self.layers.iter().flat_map(|layer| &layer.conditions);
        let inherited =
            self.layers[1..].iter().flat_map(|layer| &layer.locals).map(|local| &local.value);
        let deciding =
            conditions.chain(inherited).chain(self.key.iter().flatten()).chain(&self.order);
        let mut needed = deciding.fold(Uses::default(), |all, node| all.with(node.uses));
        for local in std::mem::take(&mut self.layers[0].locals).into_iter().rev() {
            if needed.meets(Uses::of(local.slot)) {
                needed = needed.with(local.value.uses);
                self.layers[0].locals.insert(0, local);
            } else {
                self.late_locals.insert(0, local);
            }
        }
    }
}
