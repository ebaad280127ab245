//! Which expressions have the same value for all tuples of a class.
//!
//! A group of n tuples whose members are listed for each of them would take n² steps.

use stepflow_evaluator::At;
use stepflow_express::ast::{self, ExprKind, LoopControl};

#[derive(Clone, Default)]
pub struct Uniformity<'m> {
    /// The texts of the key's expressions, whose values the tuples share.
    keys: Vec<&'m str>,
    /// The sources, and the variables that are computed from them.
    varying: Vec<&'m str>,
}

impl<'m> Uniformity<'m> {
    /// `at` is any place in the file of the binding.
    pub fn new(binding: &'m ast::Binding, at: At<'m>) -> Self {
        let keys = binding.identified_by.iter().map(|it| At { span: it.value.span, ..at }.text());
        Self {
            keys: keys.collect(),
            varying: binding.from.iter().map(|it| &*it.name.text).collect(),
        }
    }

    pub fn holds_for(&self, expression: &ast::Expr, at: At<'m>) -> bool {
        if self.keys.is_empty() {
            return false;
        }
        let text = At { span: expression.span, ..at }.text();
        self.keys.iter().any(|key| letters(key).eq(letters(text)))
            || match &expression.kind {
                ExprKind::Name(name) => !self.varying.iter().any(|varying| name.is(varying)),
                _ => expression.operands().into_iter().all(|operand| self.holds_for(operand, at)),
            }
    }

    /// Takes note of a local, and says whether it is uniform.
    pub fn declare(&mut self, local: &'m ast::Local, at: At<'m>) -> bool {
        let is_uniform = local.initial.as_ref().is_none_or(|value| self.holds_for(value, at));
        if !is_uniform {
            self.varying.push(&local.name.text);
        }
        is_uniform
    }

    /// Whether a loop takes the same turns for each tuple.
    pub fn holds_for_loop(&self, control: &LoopControl, at: At<'m>) -> bool {
        let LoopControl::Each { sources, .. } = control else { return false };
        sources.iter().all(|(_, source)| self.holds_for(source, at))
    }
}

/// Texts with a string in them must agree exactly.
fn letters(text: &str) -> impl Iterator<Item = u8> {
    let is_exact = text.contains('\'');
    let kept = text.bytes().filter(move |byte| is_exact || !byte.is_ascii_whitespace());
    kept.map(move |byte| if is_exact { byte } else { byte.to_ascii_lowercase() })
}
