//! Bounds and widths that do not depend on an instance.

use super::library::{Library, SchemaId};
use crate::ast::{BinaryOp, Declaration, Expr, ExprKind, Literal, UnaryOp};

/// Far more than any real bound needs. It ends constants that are defined by one another.
const STEPS: u32 = 256;

pub fn integer_value(library: &Library, scope: SchemaId, expression: &Expr) -> Option<i64> {
    Folder { library, steps_left: STEPS }.integer(scope, expression)
}

struct Folder<'a> {
    library: &'a Library,
    steps_left: u32,
}

impl Folder<'_> {
    fn integer(&mut self, scope: SchemaId, expression: &Expr) -> Option<i64> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        match &expression.kind {
            ExprKind::Literal(Literal::Integer(value)) => Some(*value),
            ExprKind::Unary(UnaryOp::Plus, operand) => self.integer(scope, operand),
            ExprKind::Unary(UnaryOp::Minus, operand) => self.integer(scope, operand)?.checked_neg(),
            ExprKind::Operation(first, rest) => {
                let first = self.integer(scope, first)?;
                rest.iter().try_fold(first, |a, (op, b)| apply(a, *op, self.integer(scope, b)?))
            }
            ExprKind::Name(name) => {
                let id = self.library.lookup(scope, &name.text)?;
                let Declaration::Constant(it) = self.library.declaration(id) else { return None };
                self.integer(id.schema, &it.value)
            }
            _ => None,
        }
    }
}

fn apply(a: i64, op: BinaryOp, b: i64) -> Option<i64> {
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Subtract => a.checked_sub(b),
        BinaryOp::Multiply => a.checked_mul(b),
        BinaryOp::Div if a >= 0 && b > 0 => Some(a / b),
        BinaryOp::Mod if a >= 0 && b > 0 => Some(a % b),
        BinaryOp::Power => a.checked_pow(b.try_into().ok()?),
        _ => None,
    }
}
