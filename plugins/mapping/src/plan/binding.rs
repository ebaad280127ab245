//! Plans a partition: the order of its join, where each condition is decided, and its subtypes.

use stepflow_evaluator::{Compiler, Evaluator, Filter, Node, Side, Ty, Uses, Variables};
use stepflow_express::ast::{self, TypeKind};
use stepflow_plugin::Diagnostic;

use super::body::compile_body;
use super::family::{Body, Member, Part, inherit, many_if, narrowest, place};
use super::{Kind, Layer, Local, Partition, Target};

/// Locals that build on one another can double in size with each substitution.
const MAX_SUBSTITUTED: usize = 12;

/// What a layer hands down to its subtypes.
#[derive(Clone, Default)]
struct Heritage<'m> {
    variables: Variables<'m>,
    targets: Vec<Target<'m>>,
}

/// For each partition of a root, the types of the arguments that call it.
pub fn key_types<'m>(ev: &mut Evaluator<'m>, root: &Member<'m>) -> Vec<Vec<Ty>> {
    let key = |part: &Part<'m>| {
        let mut compiler = Compiler::new(ev, root.scope);
        let sources = declare_sources(&mut compiler, root.kind, part.binding);
        part.binding.locals.iter().for_each(|it| _ = compiler.declare_typed(&it.name, &it.ty));
        let key: Vec<_> =
            part.binding.identified_by.iter().map(|it| compiler.expression(&it.value).1).collect();
        if key.is_empty() { sources } else { key }
    };
    root.parts.iter().map(key).collect()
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

pub fn plan<'m>(
    ev: &mut Evaluator<'m>,
    members: &[Member<'m>],
    lineage: &[usize],
    part: &Part<'m>,
    family: usize,
    faults: &mut Vec<Diagnostic>,
) -> Partition<'m> {
    let root = &members[lineage[0]];
    let at = place(ev, root);
    let mut compiler = Compiler::new(ev, root.scope);
    compiler.variables().reserve(lasting_variables(members, lineage, part));
    let (mut partition, mut layer) = bind(&mut compiler, root.kind, part.binding);
    partition.family = family;
    partition.at = part.name.map_or(at, |name| compiler.at(name.span));
    layer.member = lineage[0];
    let heritage = partition.add_layer(compiler, layer, root, part, Vec::new(), faults);

    let mut heritages = vec![heritage];
    for (&index, member) in lineage[1..].iter().map(|index| (index, &members[*index])) {
        let layer_of =
            |&parent: &usize| partition.layers.iter().position(|layer| layer.member == parent);
        let Some(parents) = member.parents.iter().map(layer_of).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let applies = |own: &&Part| own.name.is_none_or(|name| is_named(part, name));
        for own in member.parts.iter().filter(applies) {
            let Heritage { mut variables, targets } = heritages[parents[0]].clone();
            if root.kind == Kind::View {
                // One instance can be of several subtypes, so theirs must not share slots.
                variables.skip_to(partition.width as u32);
            }
            for (slot, (parameter, ty)) in
                (0..).zip(own.binding.from.iter().zip(&partition.sources))
            {
                variables.rebind(&parameter.name.text, slot, ty.clone());
            }
            let mut compiler = Compiler::new(ev, member.scope);
            *compiler.variables() = variables;
            let locals = locals(&mut compiler, own.binding);
            let conditions = conditions(&mut compiler, own.binding);
            let layer = Layer {
                member: index,
                parents: parents.clone(),
                locals,
                conditions,
                ..Layer::default()
            };
            heritages.push(partition.add_layer(compiler, layer, member, own, targets, faults));
        }
    }
    partition.link_layers();
    partition.defer_locals();
    partition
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

fn declare_sources<'m>(
    compiler: &mut Compiler<'_, 'm>,
    kind: Kind,
    binding: &'m ast::Binding,
) -> Vec<Ty> {
    let side = if kind == Kind::Dependent { Side::Either } else { Side::Source };
    let declare = |it: &'m ast::SourceParameter| {
        let ty = compiler.declared_type(&it.ty, side);
        compiler.declare(&it.name.text, ty.clone());
        ty
    };
    binding.from.iter().map(declare).collect()
}

/// The binding of a root, and the start of its layer.
fn bind<'m>(
    compiler: &mut Compiler<'_, 'm>,
    kind: Kind,
    binding: &'m ast::Binding,
) -> (Partition<'m>, Layer<'m>) {
    let sources = declare_sources(compiler, kind, binding);
    let mut layer = Layer::default();
    let (mut scans, mut conversions, mut selects) = (Vec::new(), Vec::new(), Vec::new());
    if kind == Kind::Dependent {
        for (slot, (parameter, ty)) in (0..).zip(binding.from.iter().zip(&sources)) {
            conversions.extend(compiler.conversion_to(&parameter.ty).map(|it| (slot, it)));
            selects.extend(
                matches!(compiler.ev.concrete(ty), Ty::Unknown | Ty::Defined(..)).then_some(slot),
            );
        }
    }
    if kind != Kind::Dependent && sources.len() > 1 && binding.locals.len() <= MAX_SUBSTITUTED {
        // A key that is written through a LOCAL must be found too.
        let conditions = compiler.scoped(|compiler| {
            binding.locals.iter().for_each(|local| compiler.substitute(local));
            conditions(compiler, binding)
        });
        scans = join(compiler, binding, conditions);
        layer.locals = locals(compiler, binding);
    } else {
        layer.locals = locals(compiler, binding);
        layer.conditions = conditions(compiler, binding);
        if kind != Kind::Dependent && !sources.is_empty() {
            let locals = Uses::from(sources.len() as u32);
            let early = layer.conditions.iter().take_while(|it| !it.uses.meets(locals)).count();
            scans = join(compiler, binding, layer.conditions.drain(..early).collect());
        }
    }
    let mut key: Vec<_> =
        binding.identified_by.iter().map(|it| compiler.expression(&it.value).0).collect();
    for part in &binding.identified_by {
        let Some(name) =
            part.name.as_ref().filter(|it| compiler.variables().slot_of(&it.text).is_none())
        else {
            continue;
        };
        let (value, ty) = compiler.expression(&part.value);
        layer.locals.push(Local { slot: compiler.declare(&name.text, ty), value });
    }
    let order: Vec<_> =
        binding.ordered_by.iter().map(|value| compiler.expression(value).0).collect();
    if key.is_empty() && !order.is_empty() && kind != Kind::Dependent {
        key.extend(
            (0..).zip(&binding.from).map(|(slot, it)| compiler.value_of(slot, it.name.span)),
        );
    }
    let partition = Partition {
        family: 0,
        at: compiler.at(ast::Span::default()),
        sources,
        conversions,
        selects,
        scans,
        key: Some(key).filter(|key| !key.is_empty()),
        is_identified: !binding.identified_by.is_empty(),
        order,
        layers: Vec::new(),
        late_locals: Vec::new(),
        width: 0,
        frame_size: 0,
    };
    (partition, layer)
}

fn locals<'m>(compiler: &mut Compiler<'_, 'm>, binding: &'m ast::Binding) -> Vec<Local<'m>> {
    let local = |local: &'m ast::Local| {
        let value = local.initial.as_ref().map(|value| compiler.expression_as(value, &local.ty));
        let slot = compiler.declare_typed(&local.name, &local.ty);
        Local { slot, value: value.unwrap_or_else(|| compiler.indeterminate(local.name.span)) }
    };
    binding.locals.iter().map(local).collect()
}

fn conditions<'m>(compiler: &mut Compiler<'_, 'm>, binding: &'m ast::Binding) -> Vec<Node<'m>> {
    binding
        .conditions
        .iter()
        .flat_map(|it| compiler.condition(&it.condition).into_conjuncts())
        .collect()
}

/// Takes next a source that a key ties to those before it, and decides each condition as soon as
/// its sources are bound. So a cross product is walked only where no key exists.
fn join<'m>(
    compiler: &mut Compiler<'_, 'm>,
    binding: &'m ast::Binding,
    mut conditions: Vec<Node<'m>>,
) -> Vec<Filter<'m>> {
    let mut waiting: Vec<u32> = (0..binding.from.len() as u32).collect();
    let mut scans = Vec::new();
    while !waiting.is_empty() {
        let is_decided = |condition: &Node, slot: u32| {
            waiting.iter().all(|&other| other == slot || !condition.uses.meets(Uses::of(other)))
        };
        let has_key =
            |&slot: &u32| conditions.iter().any(|it| it.is_key_for(slot) && is_decided(it, slot));
        let next = waiting.iter().position(has_key).unwrap_or(0);
        let slot = waiting[next];
        let decided = conditions.extract_if(.., |it| is_decided(it, slot)).collect();
        if let TypeKind::Named(name) = &binding.from[slot as usize].ty.kind {
            let (extent, ty) = compiler.extent(name, Side::Source);
            if compiler.side_of(&ty) == Side::Target {
                let fault = Diagnostic::error(
                    "mapping.wrong-schema",
                    format!("`{name}` is not an entity of a source"),
                )
                .hint("to reach what another map makes, call that map");
                compiler.report(name.span(), fault);
            }
            scans.push(Filter::new(slot, extent, decided));
        }
        waiting.remove(next);
    }
    scans
}

impl<'m> Partition<'m> {
    fn add_layer(
        &mut self,
        mut compiler: Compiler<'_, 'm>,
        mut layer: Layer<'m>,
        member: &Member<'m>,
        part: &Part<'m>,
        mut targets: Vec<Target<'m>>,
        faults: &mut Vec<Diagnostic>,
    ) -> Heritage<'m> {
        layer.targets = member.targets.clone();
        for target in &mut layer.targets {
            let inherited = targets.iter().find(|known| known.number == target.number);
            if inherited.is_some_and(|known| known.is_aggregate != target.is_aggregate) {
                let message =
                    format!("`{}` must be an AGGREGATE in both maps, or in neither", target.name);
                compiler.report(target.at.span, Diagnostic::error("express.wrong-type", message));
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
        compile_body(&mut compiler, &mut layer, member, part, &targets);
        self.width = self.width.max(variables.end() as usize);
        self.frame_size = self.frame_size.max(compiler.frame_size());
        self.layers.push(layer);
        let found = compiler.into_faults();
        faults
            .extend(found.into_iter().filter(|fault| !faults.contains(fault)).collect::<Vec<_>>());
        Heritage { variables, targets }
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
