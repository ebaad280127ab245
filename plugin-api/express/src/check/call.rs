//! Calls of functions, procedures and entity constructors.

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::{AggregateKind, EntityId, Type};

use super::checker::{Checker, Local};
use super::typing::{Sorts, aggregate_of};
use crate::SchemaId;
use crate::ast::{Algorithm, BuiltIn, Declaration, Expr, Name};
use crate::resolve::Wanted;

impl<'a> Checker<'a> {
    pub fn call(&mut self, callee: &Name, arguments: &'a [Expr]) -> Type {
        if let Some(function) = self.nested_algorithm(callee).filter(|it| it.result.is_some()) {
            return self.invoke(callee, self.scope, function, arguments);
        }
        let declared =
            (!self.is_local_type(callee)).then(|| self.declared(callee, Wanted::CALLABLE));
        let Some(id) = declared.flatten() else { return self.unmatched(arguments) };
        match (self.resolved.declaration(id), self.resolved.entity_id(id)) {
            (Declaration::Function(function), _) => {
                self.invoke(callee, id.schema, function, arguments)
            }
            (_, Some(entity)) => self.construct(callee, entity, arguments),
            _ => self.unmatched(arguments),
        }
    }

    pub fn procedure_call(&mut self, callee: &Name, arguments: &'a [Expr]) {
        if callee.is("INSERT") || callee.is("REMOVE") {
            return self.list_procedure(callee, arguments);
        }
        if let Some(procedure) = self.nested_algorithm(callee).filter(|it| it.result.is_none()) {
            self.invoke(callee, self.scope, procedure, arguments);
        } else if let Some(id) = self.declared(callee, Wanted::PROCEDURE)
            && let Declaration::Procedure(procedure) = self.resolved.declaration(id)
        {
            self.invoke(callee, id.schema, procedure, arguments);
        } else {
            self.unmatched(arguments);
        }
    }

    fn nested_algorithm(&self, name: &Name) -> Option<&'a Algorithm> {
        self.locals.iter().rev().find_map(|(it, local)| match local {
            Local::Algorithm(algorithm) if it.is(&name.text) => Some(*algorithm),
            _ => None,
        })
    }

    fn invoke(
        &mut self,
        callee: &Name,
        home: SchemaId,
        algorithm: &Algorithm,
        arguments: &'a [Expr],
    ) -> Type {
        let names: Vec<_> = algorithm.parameters.iter().map(|it| it.name.text.as_str()).collect();
        if self.has_count(callee, &names, arguments) {
            for (parameter, argument) in algorithm.parameters.iter().zip(arguments) {
                self.value_for(argument, &self.resolved.data_type(home, &parameter.ty));
            }
        }
        algorithm.result.as_ref().map_or(Type::Generic, |ty| self.resolved.data_type(home, ty))
    }

    /// A constructor takes the entity's own explicit attributes, or else all that it has.
    fn construct(&mut self, callee: &Name, entity: EntityId, arguments: &'a [Expr]) -> Type {
        let dictionary = self.dictionary;
        let mut slots: Vec<_> = dictionary.slots_of_part(entity, &[]).collect();
        if arguments.len() == dictionary.slots(entity).len() {
            slots = dictionary.slots(entity).to_vec();
        }
        let attributes = slots.iter().map(|slot| &dictionary[slot.attribute]);
        let names: Vec<_> = attributes.clone().map(|it| it.name.as_str()).collect();
        if self.has_count(callee, &names, arguments) {
            attributes
                .zip(arguments)
                .for_each(|(it, argument)| self.value_for(argument, &it.domain));
        }
        Type::Entity(entity)
    }

    fn list_procedure(&mut self, callee: &Name, arguments: &'a [Expr]) {
        let names: &[_] = if callee.is("INSERT") {
            &["list", "member", "position"]
        } else {
            &["list", "position"]
        };
        if self.has_count(callee, names, arguments)
            && let [list, members @ .., position] = arguments
        {
            let ty = self.assignable(list);
            let member = self.typing.member(&self.require(list.span, ty, Sorts::AGGREGATE));
            members.iter().for_each(|it| self.value_for(it, &member));
            self.operand(position, Sorts::NUMBER);
        }
    }

    fn has_count(&mut self, callee: &Name, parameters: &[&str], arguments: &'a [Expr]) -> bool {
        if parameters.len() == arguments.len() {
            return true;
        }
        let (wanted, given) = (parameters.len(), arguments.len());
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`{callee}` takes {wanted} argument{plural}, not {given}");
        let error = Diagnostic::error("express.arguments", message)
            .hint(format!("write `{callee}({})`", parameters.join(", ")));
        self.report(callee.span, error);
        self.unmatched(arguments);
        false
    }

    /// Checks arguments for which there are no parameters.
    fn unmatched(&mut self, arguments: &'a [Expr]) -> Type {
        arguments.iter().for_each(|argument| _ = self.expression(argument));
        Type::Generic
    }

    pub fn built_in(&mut self, function: BuiltIn, arguments: &'a [Expr]) -> Type {
        let (parameters, result) = signature(function);
        let types: Vec<_> =
            arguments.iter().zip(parameters).map(|(it, sorts)| self.operand(it, sorts)).collect();
        match (function, arguments) {
            (BuiltIn::UsedIn, [_, role]) => aggregate_of(AggregateKind::Bag, self.role(role)),
            (BuiltIn::Nvl, _) => super::expression::common_type(types),
            _ => result,
        }
    }
}

/// The sorts of the first and the second argument, and the result.
fn signature(function: BuiltIn) -> ([Sorts; 2], Type) {
    use BuiltIn::*;
    match function {
        Abs => ([Sorts::NUMBER; 2], Type::Number),
        Acos | Asin | Atan | Cos | Exp | Log | Log2 | Log10 | Sin | Sqrt | Tan => {
            ([Sorts::NUMBER; 2], Type::Real)
        }
        Blength => ([Sorts::BINARY; 2], Type::Integer),
        Exists => ([Sorts::ANY; 2], Type::Boolean),
        Format => ([Sorts::NUMBER, Sorts::STRING], Type::String(None)),
        HiBound | HiIndex | LoBound | LoIndex | SizeOf => ([Sorts::AGGREGATE; 2], Type::Integer),
        Length => ([Sorts::STRING; 2], Type::Integer),
        Nvl => ([Sorts::ANY; 2], Type::Generic),
        Odd => ([Sorts::NUMBER; 2], Type::Logical),
        RolesOf | TypeOf => ([Sorts::ANY; 2], aggregate_of(AggregateKind::Set, Type::String(None))),
        Extent | UsedIn => ([Sorts::ANY, Sorts::STRING], Type::Generic),
        Value => ([Sorts::STRING; 2], Type::Number),
        ValueIn | ValueUnique => ([Sorts::AGGREGATE, Sorts::ANY], Type::Logical),
    }
}
