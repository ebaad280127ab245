//! Turns declarations into the symbols of EXPRESS-G.

use rustc_hash::{FxHashMap, FxHashSet};
use stepflow_dictionary::{Aggregate, AggregateKind, AttributeId, AttributeKind, Dictionary};
use stepflow_dictionary::{EntityId, Type, TypeId, Underlying};
use stepflow_express::ast::{self, Declaration, SupertypeExpr};
use stepflow_express::{DeclId, Resolved, SchemaId};

use crate::chart::{Chart, Line, Symbol};

pub struct Drafter<'a> {
    resolved: &'a Resolved,
    dictionary: &'a Dictionary,
    /// Without pages, every declaration is drawn with its own symbol.
    page_numbers: Option<&'a FxHashMap<DeclId, usize>>,
    chart: Chart,
    /// The declarations that the chart is about.
    placed: FxHashMap<DeclId, usize>,
    /// Any other is drawn once beside each node that points to it, and once as a source of
    /// lines: a shared box would draw lines across the whole page.
    stand_ins: FxHashMap<(Option<usize>, DeclId), usize>,
    forks: FxHashMap<*const SupertypeExpr, usize>,
    constrained: FxHashSet<AttributeId>,
}

impl<'a> Drafter<'a> {
    pub fn new(resolved: &'a Resolved, page_numbers: Option<&'a FxHashMap<DeclId, usize>>) -> Self {
        let (chart, placed, stand_ins, forks, constrained) = Default::default();
        let dictionary = resolved.dictionary();
        Self { resolved, dictionary, page_numbers, chart, placed, stand_ins, forks, constrained }
    }

    pub fn finish(self, title: String) -> Chart {
        Chart { title, ..self.chart }
    }

    pub fn place(&mut self, id: DeclId) {
        let node = self.own_symbol(id);
        self.placed.insert(id, node);
    }

    pub fn emphasize(&mut self, id: DeclId) {
        self.chart.nodes[self.placed[&id]].symbol = Symbol::Focus;
    }

    /// Draws the lines of a declaration that has been placed.
    pub fn describe(&mut self, id: DeclId) {
        if let Some(entity) = self.resolved.entity_id(id) {
            self.note_unique_attributes(entity);
            self.dictionary[entity].supertypes.iter().for_each(|&it| self.inheritance(it, entity));
            self.dictionary[entity].attributes.iter().for_each(|&it| self.attribute(it));
        } else if let Some(ty) = self.resolved.type_id(id) {
            self.underlying(self.placed[&id], ty);
        }
    }

    fn note_unique_attributes(&mut self, entity: EntityId) {
        let rules = self.resolved.entity(entity).into_iter().flat_map(|(_, it)| &it.unique_rules);
        let names = rules.flat_map(|rule| &rule.attributes).map(|it| &it.attribute.text);
        self.constrained.extend(names.filter_map(|it| self.dictionary.attribute_named(entity, it)));
    }

    pub fn attribute(&mut self, id: AttributeId) {
        let attribute = &self.dictionary[id];
        let is_inverse = matches!(attribute.kind, AttributeKind::Inverse(_));
        let marks = [
            (attribute.redeclares.is_some(), "(RT) "),
            (attribute.kind == AttributeKind::Derived, "(DER) "),
            (is_inverse, "(INV) "),
            (self.constrained.contains(&id), "*"),
        ];
        let label =
            format!("{}{} {}", marked(marks), attribute.name, aggregations(&attribute.domain));
        let line =
            if attribute.kind == AttributeKind::Optional { Line::Dashed } else { Line::Normal };
        let from = self.source(self.resolved.entity_decl(attribute.owner));
        // A line back to a supertype or to a referrer would run against all the others.
        let to = match *innermost(&attribute.domain) {
            Type::Entity(entity) if is_inverse || self.dictionary.is_a(attribute.owner, entity) => {
                self.stand_in(Some(from), self.resolved.entity_decl(entity))
            }
            _ => self.domain(from, &attribute.domain),
        };
        self.chart.connect(from, to, line, label.trim_end());
    }

    pub fn inheritance(&mut self, supertype: EntityId, subtype: EntityId) {
        let mut from = self.source(self.resolved.entity_decl(supertype));
        let to = self.target(from, self.resolved.entity_decl(subtype));
        if let Some(group) = self.group_of(supertype, subtype) {
            from = *self.forks.entry(group).or_insert_with(|| {
                let mark = if matches!(group, SupertypeExpr::OneOf(_)) { "1" } else { "&" };
                let fork = self.chart.add(Symbol::Fork, mark);
                self.chart.connect(from, fork, Line::Thick, "");
                fork
            });
        }
        self.chart.connect(from, to, Line::Thick, "");
    }

    /// The `ONEOF` or `AND` that lists a subtype, in its supertype or in a subtype constraint.
    fn group_of(&self, supertype: EntityId, subtype: EntityId) -> Option<&'a SupertypeExpr> {
        let resolved = self.resolved;
        let (supertype, subtype) = (resolved.entity_decl(supertype), resolved.entity_decl(subtype));
        resolved.declarations().find_map(|(id, declaration)| {
            let means =
                |name: &ast::Name, meant| resolved.lookup(id.schema, &name.text) == Some(meant);
            let expression = match declaration {
                Declaration::SubtypeConstraint(it) if means(&it.entity, supertype) => {
                    &it.expression
                }
                _ if id == supertype => &declaration.inheritance()?.supertype_of,
                _ => return None,
            };
            innermost_group(expression.as_ref()?, &|name| means(name, subtype))
        })
    }

    /// A select shows the choices that it lists itself, not those of its extensions.
    fn underlying(&mut self, node: usize, ty: TypeId) {
        if let Underlying::Concrete(concrete) = &self.dictionary[ty].underlying {
            let to = self.domain(node, concrete);
            return self.chart.connect(node, to, Line::Normal, aggregations(concrete));
        }
        let Some((scope, syntax)) = self.resolved.defined_type(ty) else { return };
        let resolved = self.resolved;
        let lookup = |name: &ast::Name| resolved.lookup(scope, &name.text);
        if let Some(base) = syntax.underlying.choices().and_then(|it| lookup(it.based_on.as_ref()?))
        {
            let from = self.source(base);
            self.chart.connect(from, node, Line::Thick, "");
        }
        if let ast::Underlying::Select(choices) = &syntax.underlying {
            for choice in choices.items.iter().filter_map(lookup) {
                let to = self.target(node, choice);
                self.chart.connect(node, to, Line::Normal, "");
            }
        }
    }

    fn domain(&mut self, from: usize, ty: &Type) -> usize {
        let ty = innermost(ty);
        match declaration_of(self.resolved, ty) {
            Some(id) => self.target(from, id),
            None => self.chart.add(Symbol::SimpleType, self.dictionary.display(ty).to_string()),
        }
    }

    fn source(&mut self, id: DeclId) -> usize {
        self.placed.get(&id).copied().unwrap_or_else(|| self.stand_in(None, id))
    }

    fn target(&mut self, from: usize, id: DeclId) -> usize {
        let placed = self.placed.get(&id).copied().filter(|&node| node != from);
        placed.unwrap_or_else(|| self.stand_in(Some(from), id))
    }

    fn stand_in(&mut self, beside: Option<usize>, id: DeclId) -> usize {
        if let Some(&node) = self.stand_ins.get(&(beside, id)) {
            return node;
        }
        let node = match self.page_numbers.map(|numbers| numbers.get(&id)) {
            None => self.own_symbol(id),
            Some(Some(&page)) => {
                self.chart.add(Symbol::OnPage(page), format!("{page}, {}", self.name(id)))
            }
            Some(None) => self.inter_schema_reference(id),
        };
        self.stand_ins.insert((beside, id), node);
        node
    }

    fn inter_schema_reference(&mut self, id: DeclId) -> usize {
        let (here, declared) = (self.name(id), self.resolved.declaration(id).name());
        let is_used = self.resolved.is_used(SchemaId::ROOT, here);
        let rename = if declared.is(here) { String::new() } else { format!(" > {here}") };
        let label = format!("{}.{declared}{rename}", self.resolved.schema(id.schema).name);
        self.chart.add(if is_used { Symbol::Used } else { Symbol::Referenced }, label)
    }

    fn own_symbol(&mut self, id: DeclId) -> usize {
        let declaration = self.resolved.declaration(id);
        let symbol = match declaration.underlying() {
            None => Symbol::Entity,
            Some(ast::Underlying::Concrete(_)) => Symbol::DefinedType,
            Some(ast::Underlying::Enumeration(_)) => Symbol::Enumeration,
            Some(ast::Underlying::Select(_)) => Symbol::Select,
        };
        let has_rules = match declaration {
            Declaration::Entity(entity) => !entity.where_rules.is_empty(),
            Declaration::Type(ty) => !ty.where_rules.is_empty(),
            _ => false,
        };
        let choices = declaration.underlying().and_then(ast::Underlying::choices);
        let marks = [
            (
                self.resolved.entity_id(id).is_some_and(|it| self.dictionary[it].is_abstract),
                "(ABS) ",
            ),
            (choices.is_some_and(|it| it.is_extensible), "(EX) "),
            (choices.is_some_and(|it| it.entities_only), "(GE) "),
            (has_rules, "*"),
        ];
        self.chart.add(symbol, marked(marks) + self.name(id))
    }

    fn name(&self, id: DeclId) -> &'a str {
        match (self.resolved.entity_id(id), self.resolved.type_id(id)) {
            (Some(entity), _) => &self.dictionary[entity].name,
            (_, Some(ty)) => &self.dictionary[ty].name,
            _ => &self.resolved.declaration(id).name().text,
        }
    }
}

fn innermost_group<'e>(
    expression: &'e SupertypeExpr,
    is_meant: &dyn Fn(&ast::Name) -> bool,
) -> Option<&'e SupertypeExpr> {
    match expression {
        SupertypeExpr::Entity(_) => None,
        SupertypeExpr::AndOr(operands) => {
            operands.iter().find_map(|it| innermost_group(it, is_meant))
        }
        SupertypeExpr::OneOf(operands) | SupertypeExpr::And(operands) => {
            let nested = operands.iter().find_map(|it| innermost_group(it, is_meant));
            nested.or_else(|| expression.entities().into_iter().any(is_meant).then_some(expression))
        }
    }
}

fn marked(marks: [(bool, &str); 4]) -> String {
    marks.into_iter().filter_map(|(applies, mark)| applies.then_some(mark)).collect()
}

fn levels(ty: &Type) -> impl Iterator<Item = &Aggregate> {
    fn aggregate(ty: &Type) -> Option<&Aggregate> {
        if let Type::Aggregate(aggregate) = ty { Some(aggregate) } else { None }
    }
    std::iter::successors(aggregate(ty), |outer| aggregate(&outer.member))
}

/// The type itself, or what it is an aggregate of.
pub fn innermost(ty: &Type) -> &Type {
    levels(ty).last().map_or(ty, |aggregate| &aggregate.member)
}

/// `L[1:?] S[0:3]`
fn aggregations(ty: &Type) -> String {
    let bound = |bound: Option<i64>| bound.map_or("?".into(), |bound| bound.to_string());
    let level = |it: &Aggregate| {
        let unique = if it.unique_members && it.kind != AggregateKind::Set { "*" } else { "" };
        format!("{unique}{}[{}:{}]", &it.kind.keyword()[..1], bound(it.lower), bound(it.upper))
    };
    levels(ty).map(level).collect::<Vec<_>>().join(" ")
}

pub fn declaration_of(resolved: &Resolved, ty: &Type) -> Option<DeclId> {
    match *ty {
        Type::Entity(entity) => Some(resolved.entity_decl(entity)),
        Type::Defined(ty) => Some(resolved.type_decl(ty)),
        _ => None,
    }
}
