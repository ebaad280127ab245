//! Plans a binding: the order of its join, where each condition is decided, and its key.

use stepflow_evaluator::{At, Compiler, Evaluator, Filter, Node, Side, Ty, Uses};
use stepflow_express::ast::{self, TypeKind};
use stepflow_plugin::Diagnostic;

use super::family::{Member, Part};
use super::uniform::Uniformity;
use super::{Kind, Layer, Local, Partition};

/// Locals that build on one another can double in size with each substitution.
const MAX_SUBSTITUTED: usize = 12;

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

/// The binding of a root, and the start of its layer.
pub fn bind<'m>(
    compiler: &mut Compiler<'_, 'm>,
    kind: Kind,
    binding: &'m ast::Binding,
    uniformity: &mut Uniformity<'m>,
    (family, at): (usize, At<'m>),
) -> (Partition<'m>, Layer<'m>) {
    let mut partition = Partition {
        family,
        at,
        sources: declare_sources(compiler, kind, binding),
        conversions: Vec::new(),
        selects: Vec::new(),
        scans: Vec::new(),
        key: None,
        is_identified: !binding.identified_by.is_empty(),
        order: Vec::new(),
        layers: Vec::new(),
        late_locals: Vec::new(),
        width: 0,
        frame_size: 0,
    };
    if kind == Kind::Dependent {
        partition.convert_arguments(compiler, binding);
        return (partition, layer(compiler, binding, uniformity));
    }
    let mut layer = partition.find_tuples(compiler, binding, uniformity);
    partition.find_classes(compiler, binding, &mut layer);
    (partition, layer)
}

/// The locals and the conditions of a binding.
pub fn layer<'m>(
    compiler: &mut Compiler<'_, 'm>,
    binding: &'m ast::Binding,
    uniformity: &mut Uniformity<'m>,
) -> Layer<'m> {
    let locals = locals(compiler, binding, uniformity);
    Layer { locals, conditions: conditions(compiler, binding), ..Layer::default() }
}

impl<'m> Partition<'m> {
    fn convert_arguments(&mut self, compiler: &mut Compiler<'_, 'm>, binding: &'m ast::Binding) {
        for (slot, (parameter, ty)) in binding.from.iter().zip(&self.sources).enumerate() {
            self.conversions.extend(compiler.conversion_to(&parameter.ty).map(|it| (slot, it)));
            if matches!(compiler.ev.concrete(ty), Ty::Unknown | Ty::Defined(..)) {
                self.selects.push(slot);
            }
        }
    }

    /// Gives the scans their conditions, and the layer those that must wait for locals.
    fn find_tuples(
        &mut self,
        compiler: &mut Compiler<'_, 'm>,
        binding: &'m ast::Binding,
        uniformity: &mut Uniformity<'m>,
    ) -> Layer<'m> {
        let count = self.sources.len();
        if count > 1 && binding.locals.len() <= MAX_SUBSTITUTED {
            // A key that is written through a LOCAL must be found too.
            let conditions = compiler.scoped(|compiler| {
                binding.locals.iter().for_each(|local| compiler.substitute(local));
                conditions(compiler, binding)
            });
            self.scans = join(compiler, binding, conditions);
            return Layer { locals: locals(compiler, binding, uniformity), ..Layer::default() };
        }
        let mut layer = layer(compiler, binding, uniformity);
        let is_early =
            |condition: &&Node| count > 0 && !condition.uses.meets(Uses::from(count as u32));
        let early = layer.conditions.iter().take_while(is_early).count();
        self.scans = join(compiler, binding, layer.conditions.drain(..early).collect());
        layer
    }

    /// A part of the key that has a name becomes a local too.
    fn find_classes(
        &mut self,
        compiler: &mut Compiler<'_, 'm>,
        binding: &'m ast::Binding,
        layer: &mut Layer<'m>,
    ) {
        let mut key: Vec<_> =
            binding.identified_by.iter().map(|it| compiler.expression(&it.value).0).collect();
        for part in &binding.identified_by {
            if let Some(name) = &part.name
                && compiler.variables().slot_of(&name.text).is_none()
            {
                let (value, ty) = compiler.expression(&part.value);
                layer.locals.push(Local {
                    slot: compiler.declare(&name.text, ty),
                    value,
                    is_uniform: true,
                });
            }
        }
        self.order = binding.ordered_by.iter().map(|value| compiler.expression(value).0).collect();
        if key.is_empty() && !self.order.is_empty() {
            key.extend(
                (0..).zip(&binding.from).map(|(slot, it)| compiler.value_of(slot, it.name.span)),
            );
        }
        self.key = Some(key).filter(|key| !key.is_empty());
    }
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

fn locals<'m>(
    compiler: &mut Compiler<'_, 'm>,
    binding: &'m ast::Binding,
    uniformity: &mut Uniformity<'m>,
) -> Vec<Local<'m>> {
    let local = |local: &'m ast::Local| {
        let value = local.initial.as_ref().map(|value| compiler.expression_as(value, &local.ty));
        let value = value.unwrap_or_else(|| compiler.indeterminate(local.name.span));
        let is_uniform = uniformity.declare(local, value.at);
        Local { slot: compiler.declare_typed(&local.name, &local.ty), value, is_uniform }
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
            let mut scan = Filter::new(slot, extent, decided);
            scan.sets_origin = slot == 0;
            scans.push(scan);
        }
        waiting.remove(next);
    }
    scans
}
