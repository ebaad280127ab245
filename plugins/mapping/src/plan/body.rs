//! Compiles what follows a binding: assignments and their loops, or `RETURN`.

use stepflow_evaluator::{Compiler, EntityRef, SchemaId, Side, Ty, Uses};
use stepflow_express::ast::{self, ExprKind, Name, QualifiedName};
use stepflow_plugin::dictionary::{AggregateKind, AttributeKind};
use stepflow_plugin::{AttributeId, Diagnostic};

use super::family::{Body, Member, Part};
use super::uniform::Uniformity;
use super::{Assignment, Layer, Step, Target};

/// `[target [[instance]] [\group] .] attribute [[member]]`
struct Left<'m> {
    target: Option<&'m Name>,
    instance: Option<&'m ast::Expr>,
    group: Option<&'m Name>,
    attribute: &'m Name,
    member: Option<&'m ast::Expr>,
}

struct BodyCompiler<'a, 'c, 'm> {
    compiler: &'a mut Compiler<'c, 'm>,
    targets: &'a [Target<'m>],
    /// `None` where nothing is the same for all tuples of a class.
    uniformity: Option<&'a Uniformity<'m>>,
}

pub fn compile_body<'m>(
    compiler: &mut Compiler<'_, 'm>,
    layer: &mut Layer<'m>,
    member: &Member<'m>,
    part: &Part<'m>,
    targets: &[Target<'m>],
    uniformity: &Uniformity<'m>,
) {
    let at = compiler.at(part.span);
    match (part.body, member.result) {
        (Body::Return(value), Some(ty)) => {
            layer.result =
                Some((compiler.expression_as(value, ty), uniformity.holds_for(value, at)));
        }
        (Body::Return(value), None) => {
            let (node, found) = compiler.expression(value);
            if let [Target { is_aggregate: false, entities, .. }] = targets
                && let Some(wanted) = entities.first().copied().map(Ty::Entity)
                && !compiler.may_fit(&found, &wanted, compiler.ev.copies_instances)
            {
                compiler.misfit(value.span, &found, &wanted);
            }
            layer.result = Some((node, uniformity.holds_for(value, at)));
        }
        (Body::Project(projections), _) => {
            let mut assignments = projections.iter().flat_map(|it| &it.assignments);
            let has_state = assignments.any(|it| changes_local(compiler, it));
            let uniformity = Some(uniformity).filter(|_| !has_state);
            let mut this = BodyCompiler { compiler, targets, uniformity };
            projections.iter().for_each(|it| this.projection(it, part.span, &mut layer.steps));
        }
        (Body::Select(attributes), _) => {
            let Some(&view) = member.targets.first().and_then(|it| it.entities.first()) else {
                return;
            };
            layer.steps = view_attributes(compiler, view, attributes, part.span, uniformity);
        }
    }
}

fn view_attributes<'m>(
    compiler: &mut Compiler<'_, 'm>,
    view: EntityRef,
    written: &'m [ast::ViewAttribute],
    span: ast::Span,
    uniformity: &Uniformity<'m>,
) -> Vec<Step<'m>> {
    let dictionary = compiler.ev.dictionary(view.schema);
    let declared = &dictionary[view.id].attributes;
    let find = |it: &ast::ViewAttribute| {
        declared.iter().copied().find(|&id| it.name.is(&dictionary[id].name))
    };
    let found: Vec<_> = written.iter().filter_map(find).collect();
    if written.len() != declared.len() || !declared.iter().all(|it| found.contains(it)) {
        let message = "each partition of a view must declare the same attributes, once each";
        compiler.report(span, Diagnostic::error("mapping.partition", message));
    }
    let step = |it: &'m ast::ViewAttribute| {
        let wanted = compiler.declared_type(&it.ty, Side::Source);
        let value = compiler.expression_of(&it.value, &wanted);
        let value = compiler.converted(value, &it.ty);
        Some(Step::Assign(Assignment {
            target: 0,
            instance: None,
            attribute: find(it)?,
            member: None,
            is_uniform: uniformity.holds_for(&it.value, value.at),
            value,
        }))
    };
    written.iter().filter_map(step).collect()
}

impl<'a, 'm> BodyCompiler<'a, '_, 'm> {
    fn projection(
        &mut self,
        projection: &'m ast::Projection,
        span: ast::Span,
        steps: &mut Vec<Step<'m>>,
    ) {
        let Some(control) = &projection.control else {
            return steps.extend(projection.assignments.iter().filter_map(|it| self.step(it)));
        };
        let (targets, loop_variables) = (self.targets, Uses::from(self.compiler.variables().end()));
        let uniformity =
            self.uniformity.filter(|it| it.holds_for_loop(control, self.compiler.at(span)));
        let (control, mut inner) = self.compiler.scoped(|compiler| {
            let control = compiler.control(control, span);
            let mut this = BodyCompiler { compiler, targets, uniformity };
            (
                control,
                projection.assignments.iter().filter_map(|it| this.step(it)).collect::<Vec<_>>(),
            )
        });
        // What is the same in every turn is assigned once, even if the loop has no turn.
        let has_state = inner.iter().any(|step| matches!(step, Step::Local(_)));
        let is_constant = |step: &mut Step| {
            !has_state && step.plain().is_some_and(|it| !it.value.uses.meets(loop_variables))
        };
        steps.extend(inner.extract_if(.., is_constant));
        steps.push(Step::Loop(control, inner));
    }

    fn step(&mut self, assignment: &'m ast::Assignment) -> Option<Step<'m>> {
        if changes_local(self.compiler, assignment) {
            return Some(Step::Local(self.compiler.assignment(assignment)));
        }
        let (value, found) = self.compiler.expression(&assignment.value);
        let Some(left) = left_side(&assignment.target) else {
            let fault = Diagnostic::error(
                "mapping.assignment",
                "only an attribute of a target, or a LOCAL, can be assigned",
            )
            .hint("make the inner instance a target of its own");
            return self.refuse(assignment.target.span, fault);
        };
        let target = self.target(&left)?;
        let (schema, attribute, in_force) = self.attribute(target, &left)?;
        let mut wanted = self.compiler.ev.attribute_type(schema, in_force);
        if left.member.is_some() {
            if !self.compiler.may_fit(&wanted, &Ty::Unknown.many(AggregateKind::Any), false) {
                let message = format!("`{}` is not an aggregate", left.attribute);
                return self
                    .refuse(left.attribute.span, Diagnostic::error("mapping.assignment", message));
            }
            wanted = self.compiler.ev.member_type(&wanted);
        }
        if !self.compiler.may_fit(&found, &wanted, self.compiler.ev.copies_instances) {
            self.compiler.misfit(assignment.value.span, &found, &wanted);
        }
        self.compiler.check_item(&value, &wanted);
        let [instance, member] = [left.instance, left.member]
            .map(|it| Some(self.compiler.expression_of(it?, &Ty::Integer)));
        let sides = [&assignment.target, &assignment.value];
        let is_uniform =
            self.uniformity.is_some_and(|it| sides.iter().all(|side| it.holds_for(side, value.at)));
        Some(Step::Assign(Assignment {
            target: target.number,
            instance,
            attribute,
            member,
            value,
            is_uniform,
        }))
    }

    fn refuse<T>(&mut self, span: ast::Span, fault: Diagnostic) -> Option<T> {
        self.compiler.report(span, fault);
        None
    }
    fn target(&mut self, left: &Left<'m>) -> Option<&'a Target<'m>> {
        let targets = self.targets;
        let target = match (left.target, targets) {
            (Some(name), _) => {
                targets.iter().find(|target| name.is(target.name)).or_else(|| {
                    let fault = Diagnostic::error(
                        "mapping.assignment",
                        format!("`{name}` is not a target of this map"),
                    )
                    .hint("a mapping changes nothing but its targets");
                    self.refuse(
                        name.span,
                        fault.suggest(&name.text, targets.iter().map(|target| target.name)),
                    )
                })?
            }
            (None, [only]) => only,
            (None, _) => {
                let ev = &self.compiler.ev;
                let has = |it: &EntityRef| {
                    ev.dictionary(it.schema).attribute_named(it.id, &left.attribute.text).is_some()
                };
                let fitting: Vec<_> =
                    targets.iter().filter(|target| target.entities.iter().any(has)).collect();
                let [only] = fitting[..] else {
                    let how_many =
                        if fitting.is_empty() { "no target has" } else { "several targets have" };
                    let fault = Diagnostic::error(
                        "mapping.assignment",
                        format!("{how_many} an attribute `{}`", left.attribute),
                    )
                    .hint(format!(
                        "name the target, as in `{}.{}`",
                        fitting.first().unwrap_or(&&targets[0]).name,
                        left.attribute
                    ));
                    return self.refuse(left.attribute.span, fault);
                };
                only
            }
        };
        let name = target.name;
        let message = match (target.is_aggregate, left.instance) {
            (true, None) => {
                format!("`{name}` is an aggregate: say which instance, as in `{name}[i]`")
            }
            (false, Some(_)) => {
                format!("`{name}` is one instance: declare it `AGGREGATE OF` to have several")
            }
            _ => return Some(target),
        };
        self.refuse(
            left.target.unwrap_or(left.attribute).span,
            Diagnostic::error("mapping.assignment", message),
        )
    }

    /// The first declaration, and the one that is in force.
    fn attribute(
        &mut self,
        target: &Target<'m>,
        left: &Left<'m>,
    ) -> Option<(SchemaId, AttributeId, AttributeId)> {
        let (name, schema) = (left.attribute, target.entities.first()?.schema);
        let layout = self
            .compiler
            .ev
            .layout_for(schema, &target.entities.iter().map(|it| it.id).collect::<Vec<_>>());
        let group = match left.group {
            Some(group) => Some(
                self.compiler
                    .entity(&QualifiedName { schema: None, name: group.clone() }, Side::Target)?,
            ),
            None => None,
        };
        let layout = self.compiler.ev.layout(layout);
        let (dictionary, entity) = (layout.dictionary, layout.name());
        let found = match group {
            Some(group) if !layout.is_a(group) => {
                let message =
                    format!("`{entity}` is no `{}`", self.compiler.ev.spell(&Ty::Entity(group)));
                return self
                    .refuse(left.group?.span, Diagnostic::error("mapping.assignment", message));
            }
            Some(group) => dictionary.attribute_named(group.id, &name.text),
            None => layout.attribute_named(&name.text),
        };
        let fault = match found.map(|found| (found, dictionary.in_force(found, &layout.ancestors)))
        {
            Some((found, in_force)) => match dictionary[in_force].kind {
                AttributeKind::Required | AttributeKind::Optional => {
                    return Some((schema, found, in_force));
                }
                AttributeKind::Derived => Diagnostic::error(
                    "mapping.assignment",
                    format!("`{entity}` derives `{name}`, so it cannot be assigned"),
                ),
                AttributeKind::Inverse(through) => {
                    let (owner, through) =
                        (&dictionary[dictionary[through].owner].name, &dictionary[through].name);
                    Diagnostic::error(
                        "mapping.assignment",
                        format!("`{name}` is an inverse attribute"),
                    )
                    .hint(format!("assign `{through}` of the `{owner}` instead"))
                }
            },
            None => Diagnostic::error(
                "express.unknown-attribute",
                format!("`{entity}` has no attribute `{name}`"),
            )
            .suggest(
                &name.text,
                dictionary.declared_by(&layout.ancestors).map(|id| &dictionary[id].name),
            ),
        };
        self.refuse(name.span, fault)
    }
}

fn changes_local(compiler: &mut Compiler, assignment: &ast::Assignment) -> bool {
    root_name(&assignment.target).is_some_and(|name| compiler.variables().is_local(&name.text))
}

fn root_name(mut expression: &ast::Expr) -> Option<&Name> {
    loop {
        match &expression.kind {
            ExprKind::Name(name) => return Some(name),
            _ => expression = expression.operands().first()?,
        }
    }
}

fn left_side(expression: &ast::Expr) -> Option<Left<'_>> {
    let (expression, member) = without_index(expression);
    let (owner, attribute) = match &expression.kind {
        ExprKind::Name(attribute) => {
            return Some(Left { target: None, instance: None, group: None, attribute, member });
        }
        ExprKind::Attribute(owner, attribute) => (&**owner, attribute),
        _ => return None,
    };
    let (owner, group) = match &owner.kind {
        ExprKind::Group(owner, group) => (&**owner, Some(group)),
        _ => (owner, None),
    };
    let (owner, instance) = without_index(owner);
    let ExprKind::Name(target) = &owner.kind else { return None };
    Some(Left { target: Some(target), instance, group, attribute, member })
}

fn without_index(expression: &ast::Expr) -> (&ast::Expr, Option<&ast::Expr>) {
    match &expression.kind {
        ExprKind::Index { value, first, last: None } => (value, Some(first)),
        _ => (expression, None),
    }
}
