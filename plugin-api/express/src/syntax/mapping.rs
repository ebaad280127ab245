//! The maps and views of EXPRESS-X.

use stepflow_diagnostic::Result;

use super::parser::Parser;
use super::token::{Keyword, Symbol};
use crate::ast::{Binding, IdParameter, Map, MapBody, Name, Partition, Projection};
use crate::ast::{SourceParameter, TargetParameter, Type, TypeKind, View, ViewAttribute, ViewBody};

impl Parser<'_> {
    /// `map_decl` and `dependent_map_decl`.
    pub fn map_decl(&mut self) -> Result<Map> {
        let is_dependent = self.at(Keyword::DependentMap);
        let start = self.advance();
        let name = self.before(Self::name, Keyword::As)?;
        let targets = self.lines(Self::at_entry, Self::target_parameter)?.concat();
        let subtype_of = self.after(Keyword::Subtype, |parser| {
            parser.expect(Keyword::Of)?;
            parser.before(|parser| parser.parenthesized(Self::qualified_name), Symbol::Semicolon)
        })?;
        let partitions = self.partitions(is_dependent, Self::map_decl_body)?;
        self.end(if is_dependent { Keyword::EndDependentMap } else { Keyword::EndMap })?;
        Ok(Map { name, is_dependent, targets, subtype_of, partitions, span: self.since(start) })
    }

    pub fn view_decl(&mut self) -> Result<View> {
        let start = self.advance();
        let name = self.name()?;
        let result = self.after(Symbol::Colon, Self::parameter_type)?;
        let inheritance = self.before(Self::subsuper, Symbol::Semicolon)?;
        let partitions = self.partitions(false, Self::view_project_clause)?;
        self.end(Keyword::EndView)?;
        Ok(View { name, result, inheritance, partitions, span: self.since(start) })
    }

    pub fn at_partition(&self) -> bool {
        self.in_mapping && self.at(Keyword::Partition) && self.is_name_ahead(1)
    }

    /// Whether a list of parameters, attributes or assignments goes on.
    fn at_entry(&self) -> bool {
        self.at_name() && !self.at_partition()
    }

    fn target_parameter(&mut self) -> Result<Vec<TargetParameter>> {
        let names = self.declared_names()?;
        let aggregate =
            self.after(Keyword::Aggregate, |parser| parser.before(Self::bound_spec, Keyword::Of))?;
        let entities = self.separated(Symbol::Ampersand, Self::qualified_name)?;
        let parameter = |name| TargetParameter {
            name,
            is_aggregate: aggregate.is_some(),
            bounds: aggregate.clone().flatten(),
            entities: entities.clone(),
        };
        Ok(names.into_iter().map(parameter).collect())
    }

    fn partitions<Body>(
        &mut self,
        is_dependent: bool,
        body: fn(&mut Self) -> Result<Body>,
    ) -> Result<Vec<Partition<Body>>> {
        let mut partitions = Vec::new();
        while partitions.is_empty() || self.at_partition() || self.at(Keyword::From) {
            let start = self.here();
            let name = self.after(Keyword::Partition, Self::partition_id)?;
            let (binding, body) = (self.binding_header(is_dependent)?, body(self)?);
            partitions.push(Partition { name, binding, body, span: self.since(start) });
        }
        Ok(partitions)
    }

    fn partition_id(&mut self) -> Result<Name> {
        let name = self.name()?;
        if !self.eat(Symbol::Colon) {
            self.expect(Symbol::Semicolon)?;
        }
        Ok(name)
    }

    fn binding_header(&mut self, is_dependent: bool) -> Result<Binding> {
        use Keyword::{From, IdentifiedBy, Local, OrderedBy, Where};
        let mut binding = Binding::default();
        if self.eat(From) {
            let parameter = |parser: &mut Self| parser.source_parameter(is_dependent);
            binding.from = self.lines(Self::at_entry, parameter)?.concat();
        }
        binding.locals = self.local_decl()?;
        binding.conditions = self.where_clause()?;
        if is_dependent && self.at(IdentifiedBy) {
            let hint = "a dependent map has no IDENTIFIED_BY: its arguments are its key";
            return Err(self.missing("SELECT").hint(hint));
        }
        if self.eat(IdentifiedBy) {
            binding.identified_by = self.lines(Self::at_condition, Self::id_parameter)?;
        }
        if self.eat(OrderedBy) {
            binding.ordered_by = self.separated(Symbol::Comma, Self::expression)?;
            self.expect(Symbol::Semicolon)?;
        }
        if [From, Local, Where, IdentifiedBy].iter().any(|&clause| self.at(clause)) {
            let hint = "clauses come in the order FROM, LOCAL, WHERE, IDENTIFIED_BY, ORDERED_BY";
            return Err(self.missing("SELECT").hint(hint));
        }
        Ok(binding)
    }

    fn source_parameter(&mut self, is_dependent: bool) -> Result<Vec<SourceParameter>> {
        let names = self.declared_names()?;
        let ty = if is_dependent { self.parameter_type()? } else { self.extent_reference()? };
        Ok(names.into_iter().map(|name| SourceParameter { name, ty: ty.clone() }).collect())
    }

    fn extent_reference(&mut self) -> Result<Type> {
        if !self.at_name() {
            let hint = "only a DEPENDENT_MAP has parameters of other types";
            return Err(self.expected("an entity or a view").hint(hint));
        }
        let name = self.qualified_name()?;
        Ok(Type { span: name.span(), kind: TypeKind::Named(name) })
    }

    fn id_parameter(&mut self) -> Result<IdParameter> {
        Ok(IdParameter { name: self.label()?, value: self.expression()? })
    }

    fn map_decl_body(&mut self) -> Result<MapBody> {
        if self.eat(Keyword::Return) {
            return self.before(Self::expression, Symbol::Semicolon).map(MapBody::Return);
        }
        let mut projections = vec![self.projection()?];
        while self.at(Keyword::For) || self.at(Keyword::Select) {
            projections.push(self.projection()?);
        }
        Ok(MapBody::Project(projections))
    }

    /// `entity_instantiation_loop` or `map_project_clause`.
    fn projection(&mut self) -> Result<Projection> {
        let control = self.after(Keyword::For, |parser| {
            parser.before(Self::instantiation_loop_control, Symbol::Semicolon)
        })?;
        self.expect(Keyword::Select)?;
        let mut assignments = Vec::new();
        while self.at_entry() {
            assignments.push(self.before(Self::assignment, Symbol::Semicolon)?);
        }
        Ok(Projection { control, assignments })
    }

    fn view_project_clause(&mut self) -> Result<ViewBody> {
        if self.eat(Keyword::Return) {
            return self.branch_value().map(ViewBody::Return);
        }
        self.expect(Keyword::Select)?;
        let mut attributes = Vec::new();
        while self.at_entry() {
            attributes.push(self.before(Self::view_attribute_decl, Symbol::Semicolon)?);
        }
        Ok(ViewBody::Select(attributes))
    }

    fn view_attribute_decl(&mut self) -> Result<ViewAttribute> {
        let name = self.name()?;
        if self.at(Symbol::Assign) {
            let hint = format!("a view gives each attribute a type: `{name} : STRING := ..`");
            return Err(self.missing(":").hint(hint));
        }
        self.expect(Symbol::Colon)?;
        let is_optional = self.eat(Keyword::Optional);
        let ty = self.before(Self::parameter_type, Symbol::Assign)?;
        Ok(ViewAttribute { name, is_optional, ty, value: self.expression()? })
    }
}
