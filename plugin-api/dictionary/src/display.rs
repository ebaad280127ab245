use std::fmt;

use crate::{Aggregate, AggregateKind, Dictionary, Type, Width};

impl Dictionary {
    /// A type as EXPRESS spells it.
    pub fn display<'a>(&'a self, ty: &'a Type) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| self.write_type(f, ty))
    }

    fn write_type(&self, f: &mut fmt::Formatter, ty: &Type) -> fmt::Result {
        match ty {
            Type::Integer => f.write_str("INTEGER"),
            Type::Real => f.write_str("REAL"),
            Type::Number => f.write_str("NUMBER"),
            Type::Boolean => f.write_str("BOOLEAN"),
            Type::Logical => f.write_str("LOGICAL"),
            Type::String(width) => write_with_width(f, "STRING", *width),
            Type::Binary(width) => write_with_width(f, "BINARY", *width),
            Type::Entity(id) => f.write_str(&self[*id].name),
            Type::Defined(id) => f.write_str(&self[*id].name),
            Type::Generic => f.write_str("GENERIC"),
            Type::GenericEntity => f.write_str("GENERIC_ENTITY"),
            Type::Aggregate(aggregate) => {
                write_aggregate_head(f, aggregate)?;
                self.write_type(f, &aggregate.member)
            }
        }
    }
}

impl AggregateKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Array => "ARRAY",
            Self::List => "LIST",
            Self::Set => "SET",
            Self::Bag => "BAG",
            Self::Any => "AGGREGATE",
        }
    }
}

fn write_with_width(f: &mut fmt::Formatter, keyword: &str, width: Option<Width>) -> fmt::Result {
    match width {
        None => f.write_str(keyword),
        Some(Width { most, is_fixed: false }) => write!(f, "{keyword}({most})"),
        Some(Width { most, is_fixed: true }) => write!(f, "{keyword}({most}) FIXED"),
    }
}

fn write_aggregate_head(f: &mut fmt::Formatter, aggregate: &Aggregate) -> fmt::Result {
    f.write_str(aggregate.kind.keyword())?;
    if aggregate.lower.unwrap_or(0) != 0 || aggregate.upper.is_some() {
        let bound = |bound: Option<i64>| bound.map_or("?".into(), |bound| bound.to_string());
        write!(f, " [{}:{}]", bound(aggregate.lower), bound(aggregate.upper))?;
    }
    f.write_str(" OF ")?;
    if aggregate.optional_members {
        f.write_str("OPTIONAL ")?;
    }
    if aggregate.unique_members && aggregate.kind != AggregateKind::Set {
        f.write_str("UNIQUE ")?;
    }
    Ok(())
}
