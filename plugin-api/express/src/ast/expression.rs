//! Expressions. Those that only EXPRESS-X has are marked.

use super::{Case, DomainRule, LoopControl, Name, QualifiedName, Span};

#[derive(Debug, Clone, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    /// Its value, if it is a string literal or several joined by `+`.
    pub fn constant_string(&self) -> Option<String> {
        match &self.kind {
            ExprKind::Literal(Literal::String(text)) => Some(text.clone()),
            ExprKind::Operation(first, rest) => {
                rest.iter().try_fold(first.constant_string()?, |text, (op, next)| {
                    Some(text + &next.constant_string().filter(|_| *op == BinaryOp::Add)?)
                })
            }
            _ => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum ExprKind {
    Literal(Literal),
    /// `SELF`
    This,
    /// A variable, attribute, constant, population, enumeration item or function without
    /// parameters. Before a `.`, also a type or a schema.
    Name(Name),
    BuiltIn(BuiltIn, Vec<Expr>),
    Call(Box<Call>),
    /// `value.name`, which also covers `type.item`, `schema.entity` and `schema.type.item`.
    Attribute(Box<Expr>, Name),
    /// `value\entity`
    Group(Box<Expr>, Name),
    /// `value[first]` or `value[first:last]`
    Index {
        value: Box<Expr>,
        first: Box<Expr>,
        last: Option<Box<Expr>>,
    },
    Unary(UnaryOp, Box<Expr>),
    /// Operands joined by operators of one precedence, to be applied from left to right:
    /// `a + b - c`. There is at least one operator; a comparison or a power has exactly one.
    Operation(Box<Expr>, Vec<(BinaryOp, Expr)>),
    /// `[a, b : 3]`
    Aggregate(Vec<Element>),
    Interval(Box<Interval>),
    Query(Box<Query>),
    /// EXPRESS-X: `IF` and each `ELSIF` as a condition with its value.
    If {
        branches: Vec<(Expr, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    /// EXPRESS-X
    Case(Box<Case<Expr>>),
    /// EXPRESS-X
    For(Box<For>),
    /// EXPRESS-X: `value::attribute {extent | condition}`
    Forward {
        value: Box<Expr>,
        attribute: Name,
        filter: Option<Box<PathCondition>>,
    },
    /// EXPRESS-X: `value<-attribute {extent | condition}`
    Backward {
        value: Box<Expr>,
        attribute: Option<Name>,
        filter: Box<PathCondition>,
    },
    /// EXPRESS-X: `_`, only as an argument of a [`Call`].
    Wildcard,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Literal {
    Integer(i64),
    /// `PI` and `CONST_E` too.
    Real(f64),
    /// With doubled quotes and encoded characters resolved.
    String(String),
    Binary(Vec<bool>),
    /// `None` is `UNKNOWN`.
    Logical(Option<bool>),
    /// `?`
    Indeterminate,
}

/// `[target@] [schema.]callee [\partition] (arguments)`: a call of a function, an entity
/// constructor, a map or a view. Plain EXPRESS has only `callee(arguments)`.
#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    pub target: Option<Name>,
    pub callee: QualifiedName,
    pub partition: Option<Name>,
    pub arguments: Vec<Expr>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Element {
    pub value: Expr,
    pub repetition: Option<Expr>,
}

/// `{low < item <= high}`. Each operator is `Less` or `LessOrEqual`.
#[derive(Debug, Clone, PartialEq)]
pub struct Interval {
    pub low: Expr,
    pub low_op: BinaryOp,
    pub item: Expr,
    pub high_op: BinaryOp,
    pub high: Expr,
}

/// `QUERY(variable <* source | condition)`
#[derive(Debug, Clone, PartialEq)]
pub struct Query {
    pub variable: Name,
    pub source: Expr,
    pub condition: Expr,
}

/// `FOR control [WHERE conditions] RETURN value`
#[derive(Debug, Clone, PartialEq)]
pub struct For {
    pub control: LoopControl,
    pub conditions: Vec<DomainRule>,
    pub value: Expr,
}

/// `{extent | condition}`. In the condition, the extent's name stands for the candidate.
#[derive(Debug, Clone, PartialEq)]
pub struct PathCondition {
    pub extent: QualifiedName,
    pub condition: Option<Expr>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BinaryOp {
    Power,
    Multiply,
    Divide,
    Div,
    Mod,
    And,
    /// `||`, which builds a complex instance.
    Combine,
    Add,
    Subtract,
    Or,
    Xor,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    Equal,
    NotEqual,
    /// `:=:`
    Same,
    /// `:<>:`
    NotSame,
    In,
    Like,
}

impl BinaryOp {
    pub fn text(self) -> &'static str {
        match self {
            Self::Power => "**",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Div => "DIV",
            Self::Mod => "MOD",
            Self::And => "AND",
            Self::Combine => "||",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Or => "OR",
            Self::Xor => "XOR",
            Self::Less => "<",
            Self::Greater => ">",
            Self::LessOrEqual => "<=",
            Self::GreaterOrEqual => ">=",
            Self::Equal => "=",
            Self::NotEqual => "<>",
            Self::Same => ":=:",
            Self::NotSame => ":<>:",
            Self::In => "IN",
            Self::Like => "LIKE",
        }
    }

    pub fn precedence(self) -> Precedence {
        match self {
            Self::Power => Precedence::Power,
            Self::Multiply | Self::Divide | Self::Div | Self::Mod | Self::And | Self::Combine => {
                Precedence::Product
            }
            Self::Add | Self::Subtract | Self::Or | Self::Xor => Precedence::Sum,
            _ => Precedence::Comparison,
        }
    }
}

/// How tightly an operator binds, the loosest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Comparison,
    Sum,
    Product,
    Power,
    Unary,
    Primary,
}

impl Precedence {
    #[must_use]
    pub fn tighter(self) -> Self {
        match self {
            Self::Comparison => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Power,
            Self::Power => Self::Unary,
            Self::Unary | Self::Primary => Self::Primary,
        }
    }
}

macro_rules! built_ins {
    ($($variant:ident $name:literal $arity:literal,)*) => {
        /// A built-in function. The parser has checked the number of its arguments.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum BuiltIn {
            $($variant,)*
        }

        impl BuiltIn {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn arity(self) -> usize {
                match self {
                    $(Self::$variant => $arity,)*
                }
            }
        }
    };
}

built_ins! {
    Abs "ABS" 1,
    Acos "ACOS" 1,
    Asin "ASIN" 1,
    Atan "ATAN" 2,
    Blength "BLENGTH" 1,
    Cos "COS" 1,
    Exists "EXISTS" 1,
    Exp "EXP" 1,
    Extent "EXTENT" 1,
    Format "FORMAT" 2,
    HiBound "HIBOUND" 1,
    HiIndex "HIINDEX" 1,
    Length "LENGTH" 1,
    LoBound "LOBOUND" 1,
    LoIndex "LOINDEX" 1,
    Log "LOG" 1,
    Log2 "LOG2" 1,
    Log10 "LOG10" 1,
    Nvl "NVL" 2,
    Odd "ODD" 1,
    RolesOf "ROLESOF" 1,
    Sin "SIN" 1,
    SizeOf "SIZEOF" 1,
    Sqrt "SQRT" 1,
    Tan "TAN" 1,
    TypeOf "TYPEOF" 1,
    UsedIn "USEDIN" 2,
    Value "VALUE" 1,
    ValueIn "VALUE_IN" 2,
    ValueUnique "VALUE_UNIQUE" 1,
}
