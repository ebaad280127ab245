//! Types, entities and subtype constraints, completed and pruned.

use super::is_empty_select;
use super::layout::{Doc, join};
use super::printer::Printer;
use crate::DeclId;
use crate::ast::{AggregateType, Attribute, AttributeKind, AttributeRef, Choices, Constant};
use crate::ast::{Declaration, DomainRule, Entity, Name, SubtypeConstraint, SupertypeExpr, Type};
use crate::ast::{TypeDecl, TypeKind, Underlying, Width};
use crate::resolve::base_of;

impl Printer<'_> {
    /// One within an algorithm has no `id`.
    pub fn declaration(&mut self, declaration: &Declaration, id: Option<DeclId>) {
        match declaration {
            Declaration::Constant(constant) => self.constant(constant),
            Declaration::Type(ty) => self.type_decl(ty, id),
            Declaration::Entity(entity) => self.entity(entity),
            Declaration::SubtypeConstraint(constraint) => self.subtype_constraint(constraint),
            Declaration::Function(it) | Declaration::Procedure(it) => self.algorithm(it),
            Declaration::Rule(rule) => self.rule(rule),
            Declaration::Map(_) | Declaration::View(_) => {}
        }
    }

    pub fn constant(&mut self, constant: &Constant) {
        let head = join![self.name(&constant.name), " : ", self.data_type(&constant.ty)];
        self.line(self.assignment(head, &constant.value));
    }

    fn type_decl(&mut self, ty: &TypeDecl, id: Option<DeclId>) {
        let mut rules = self.domain_rules(&ty.where_rules);
        let underlying = match (&ty.underlying, id) {
            (Underlying::Concrete(concrete), _) => self.data_type(concrete),
            (Underlying::Select(choices), Some(id)) => self.completed_select(choices, id),
            (Underlying::Enumeration(_), Some(id)) => self.completed_enumeration(id, &mut rules),
            (Underlying::Select(it), None) => {
                select(it, it.items.iter().map(|it| self.name(it)).collect())
            }
            (Underlying::Enumeration(it), None) => {
                enumeration(it.items.iter().map(|it| &*it.text).collect())
            }
        };
        self.line(join!["TYPE ", self.name(&ty.name), " = ", underlying, ";"]);
        self.clause("WHERE", rules);
        self.line("END_TYPE;");
    }

    fn completed_select(&self, written: &Choices, id: DeclId) -> Doc {
        let choices = self.resolved.selection.select_choices(&self.resolved.library, id);
        let choices = choices.into_iter().filter(|&it| !is_empty_select(self.resolved, it));
        select(written, choices.map(|choice| self.mention(choice).into()).collect())
    }

    /// An extension becomes its base under another name, with a rule against each item that
    /// only other extensions have. So the items of both remain comparable.
    fn completed_enumeration(&self, id: DeclId, rules: &mut Vec<Doc>) -> Doc {
        let (library, selection) = (&self.resolved.library, &self.resolved.selection);
        let items = selection.enumeration_items(library, id);
        let Some(base) = base_of(library, id) else { return enumeration(items) };
        let name = self.mention(base);
        for item in selection.enumeration_items(library, base) {
            if !items.iter().any(|own| own.eq_ignore_ascii_case(item)) {
                rules.push(format!("not_{item} : SELF <> {name}.{item};").into());
            }
        }
        name.into()
    }

    pub fn data_type(&self, ty: &Type) -> Doc {
        match &ty.kind {
            TypeKind::Integer => "INTEGER".into(),
            TypeKind::Real(None) => "REAL".into(),
            TypeKind::Real(Some(precision)) => join!["REAL(", self.expression(precision), ")"],
            TypeKind::Number => "NUMBER".into(),
            TypeKind::Boolean => "BOOLEAN".into(),
            TypeKind::Logical => "LOGICAL".into(),
            TypeKind::String(width) => self.with_width("STRING", width.as_deref()),
            TypeKind::Binary(width) => self.with_width("BINARY", width.as_deref()),
            TypeKind::Named(name) => self.name(&name.name),
            TypeKind::Aggregate(aggregate) => self.aggregate_type(aggregate),
            TypeKind::Generic(label) => join!["GENERIC", type_label(label)],
            TypeKind::GenericEntity(label) => join!["GENERIC_ENTITY", type_label(label)],
        }
    }

    fn with_width(&self, keyword: &str, width: Option<&Width>) -> Doc {
        let Some(Width { most, is_fixed }) = width else { return keyword.into() };
        join![keyword, "(", self.expression(most), ")", word(*is_fixed, " FIXED")]
    }

    fn aggregate_type(&self, aggregate: &AggregateType) -> Doc {
        let bounds = aggregate.bounds.as_ref().map_or("".into(), |bounds| {
            join![" [", self.expression(&bounds.lower), ":", self.expression(&bounds.upper), "]"]
        });
        join![
            aggregate.kind.keyword(),
            type_label(&aggregate.label),
            bounds,
            " OF ",
            word(aggregate.optional_members, "OPTIONAL "),
            word(aggregate.unique_members, "UNIQUE "),
            self.data_type(&aggregate.member),
        ]
    }

    fn entity(&mut self, entity: &Entity) {
        self.entity_head(entity);
        let lines = |printer: &Self, fits: fn(&AttributeKind) -> bool| -> Vec<_> {
            let attributes = entity.attributes.iter().filter(|attribute| fits(&attribute.kind));
            attributes.map(|attribute| printer.attribute(attribute)).collect()
        };
        let explicit =
            lines(self, |it| matches!(it, AttributeKind::Required | AttributeKind::Optional));
        self.indented(|printer| explicit.into_iter().for_each(|line| printer.line(line)));
        self.clause("DERIVE", lines(self, |it| matches!(it, AttributeKind::Derived(_))));
        self.clause("INVERSE", lines(self, |it| matches!(it, AttributeKind::Inverse(_))));
        let unique = entity.unique_rules.iter().map(|rule| {
            let attributes = rule.attributes.iter().map(|it| self.attribute_ref(it, "SELF\\"));
            join![rule_label(&rule.label), Doc::separated(attributes, ","), ";"]
        });
        self.clause("UNIQUE", unique.collect());
        self.clause("WHERE", self.domain_rules(&entity.where_rules));
        self.line("END_ENTITY;");
    }

    fn entity_head(&mut self, entity: &Entity) {
        let inheritance = &entity.inheritance;
        let mut parts = vec![join!["ENTITY ", self.name(&entity.name)]];
        match inheritance.supertype_of.as_ref().and_then(|it| self.pruned(it)) {
            Some(subtypes) => {
                let head = word(inheritance.is_abstract, "ABSTRACT ");
                parts.push(join![
                    head,
                    "SUPERTYPE OF (",
                    supertype_expression(&subtypes, false),
                    ")"
                ]);
            }
            None if inheritance.is_abstract => parts.push("ABSTRACT SUPERTYPE".into()),
            None => {}
        }
        if !inheritance.subtype_of.is_empty() {
            let supertypes = inheritance.subtype_of.iter().map(|name| self.name(name));
            parts.push(join!["SUBTYPE OF ", Doc::list(supertypes)]);
        }
        self.line(join![Doc::stacked(parts), ";"]);
    }

    fn attribute(&self, attribute: &Attribute) -> Doc {
        let name = match &attribute.redeclares {
            None => (&attribute.name.text).into(),
            Some(inherited) if attribute.is_named_here() => {
                join![self.attribute_ref(inherited, "SELF\\"), " RENAMED ", &attribute.name.text]
            }
            Some(inherited) => self.attribute_ref(inherited, "SELF\\"),
        };
        let optional = word(attribute.kind == AttributeKind::Optional, "OPTIONAL ");
        let mut parts = vec![join![name, " :"], join![optional, self.data_type(&attribute.ty)]];
        match &attribute.kind {
            AttributeKind::Derived(value) => return self.assignment(Doc::filled(parts), value),
            AttributeKind::Inverse(inverted) => {
                parts.push(join!["FOR ", self.attribute_ref(inverted, "")]);
            }
            AttributeKind::Required | AttributeKind::Optional => {}
        }
        join![Doc::filled(parts), ";"]
    }

    fn attribute_ref(&self, reference: &AttributeRef, before_entity: &str) -> Doc {
        match &reference.entity {
            Some(entity) => join![before_entity, self.name(entity), ".", &reference.attribute.text],
            None => (&reference.attribute.text).into(),
        }
    }

    pub fn domain_rules(&self, rules: &[DomainRule]) -> Vec<Doc> {
        rules
            .iter()
            .map(|it| join![rule_label(&it.label), self.expression(&it.condition), ";"])
            .collect()
    }

    /// Nothing, if pruning leaves it nothing to say.
    fn subtype_constraint(&mut self, constraint: &SubtypeConstraint) {
        let mut lines =
            Vec::from_iter(constraint.is_abstract.then(|| "ABSTRACT SUPERTYPE;".into()));
        let total_over = constraint.total_over.iter().filter_map(|name| self.interfaced(name));
        let total_over: Vec<_> = total_over.map(|id| self.mention(id).into()).collect();
        if !total_over.is_empty() {
            lines.push(join!["TOTAL_OVER ", Doc::list(total_over), ";"]);
        }
        let expression = constraint.expression.as_ref().and_then(|it| self.pruned(it));
        lines.extend(expression.map(|it| join![supertype_expression(&it, false), ";"]));
        if !lines.is_empty() {
            let name = join!["SUBTYPE_CONSTRAINT ", self.name(&constraint.name)];
            self.line(Doc::filled(vec![name, join!["FOR ", self.name(&constraint.entity), ";"]]));
            self.indented(|printer| lines.into_iter().for_each(|line| printer.line(line)));
            self.line("END_SUBTYPE_CONSTRAINT;");
        }
    }

    /// The expression without the entities that are not interfaced (Annex C).
    fn pruned(&self, expression: &SupertypeExpr) -> Option<SupertypeExpr> {
        use SupertypeExpr::{And, AndOr, Entity, OneOf};
        let (operands, combine): (_, fn(_) -> _) = match expression {
            Entity(name) => {
                let text = self.mention(self.interfaced(name)?).into();
                return Some(Entity(Name { text, span: name.span }));
            }
            OneOf(operands) => (operands, OneOf),
            And(operands) => (operands, And),
            AndOr(operands) => (operands, AndOr),
        };
        let mut kept: Vec<_> = operands.iter().filter_map(|it| self.pruned(it)).collect();
        if matches!(expression, And(_)) && kept.len() < operands.len() {
            // What needs an absent partner can have no instance: it excludes itself.
            let stranded = kept.iter().flat_map(SupertypeExpr::entities).cloned().map(Entity);
            kept = stranded.map(|entity| OneOf(vec![entity.clone(), entity])).collect();
        }
        if kept.len() > 1 { Some(combine(kept)) } else { kept.pop() }
    }
}

fn supertype_expression(expression: &SupertypeExpr, is_operand: bool) -> Doc {
    let (operands, operator) = match expression {
        SupertypeExpr::Entity(name) => return (&name.text).into(),
        SupertypeExpr::OneOf(operands) => {
            return join![
                "ONEOF ",
                Doc::list(operands.iter().map(|it| supertype_expression(it, false)))
            ];
        }
        SupertypeExpr::And(operands) => (operands, " AND"),
        SupertypeExpr::AndOr(operands) => (operands, " ANDOR"),
    };
    let joined = Doc::separated(operands.iter().map(|it| supertype_expression(it, true)), operator);
    if is_operand { join!["(", joined, ")"] } else { joined }
}

/// Only an extensible select may be empty.
fn select(written: &Choices, choices: Vec<Doc>) -> Doc {
    if choices.is_empty() {
        return join!["EXTENSIBLE ", word(written.entities_only, "GENERIC_ENTITY "), "SELECT"];
    }
    Doc::filled(vec!["SELECT".into(), Doc::list(choices)])
}

fn enumeration(items: Vec<&str>) -> Doc {
    if items.is_empty() {
        return "EXTENSIBLE ENUMERATION".into();
    }
    Doc::filled(vec!["ENUMERATION OF".into(), Doc::list(items.into_iter().map(Doc::from))])
}

pub fn word(is_written: bool, word: &str) -> &str {
    if is_written { word } else { "" }
}

fn type_label(label: &Option<Name>) -> String {
    label.as_ref().map(|label| format!(" : {label}")).unwrap_or_default()
}

fn rule_label(label: &Option<Name>) -> String {
    label.as_ref().map(|label| format!("{label} : ")).unwrap_or_default()
}
