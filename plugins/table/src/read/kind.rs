//! What the cells of a column are read as.

use stepflow_plugin::Dictionary;
use stepflow_plugin::dictionary::{Type, Underlying};

use crate::names::{key, value_key};
use crate::spellings::Spellings;
use crate::{Content, date, number};

const TRUE: [&str; 9] = ["true", "t", "yes", "y", "1", "예", "유", "o", "○"];
const FALSE: [&str; 9] = ["false", "f", "no", "n", "0", "아니오", "아니요", "무", "×"];

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    Text,
    Integer,
    Real,
    Boolean,
    Logical,
    Date,
    DateTime,
    /// The items of an enumeration, each with its other spellings.
    Item(Vec<(String, Vec<String>)>),
}

impl Kind {
    /// By its name in the option `types`.
    pub fn named(name: &str) -> Option<Self> {
        Some(match &*key(name) {
            "text" | "string" => Self::Text,
            "integer" => Self::Integer,
            "real" | "number" => Self::Real,
            "boolean" => Self::Boolean,
            "date" => Self::Date,
            "datetime" => Self::DateTime,
            _ => return None,
        })
    }

    /// The widest kind of its sort that a cell suggests.
    pub fn suggested_by(cell: &Content, expects_dates: bool) -> Self {
        let text = match cell {
            Content::Text(text) => text,
            Content::Number(_) => return Self::Real,
            Content::Boolean(_) => return Self::Boolean,
            Content::Moment(_) => return Self::DateTime,
            Content::Verbatim(_) | Content::Fault(_) => return Self::Text,
        };
        if number::readings(text) != [None; 2] {
            let is_doubtful = number::is_code(text) || number::booked_negative(text).is_some();
            if is_doubtful { Self::Text } else { Self::Real }
        } else if date::readings(text, expects_dates) != [None; 3] {
            Self::DateTime
        } else if ["true", "false"].iter().any(|it| text.eq_ignore_ascii_case(it)) {
            Self::Boolean
        } else {
            Self::Text
        }
    }

    /// `None` for what a cell cannot hold, such as a reference.
    pub fn of_domain(schema: &Dictionary, spellings: &Spellings, domain: &Type) -> Option<Self> {
        if let Some(has_time) = date_kind(schema, domain) {
            return Some(if has_time { Self::DateTime } else { Self::Date });
        }
        match *domain {
            Type::String(_) => Some(Self::Text),
            Type::Integer => Some(Self::Integer),
            Type::Real | Type::Number => Some(Self::Real),
            Type::Boolean => Some(Self::Boolean),
            Type::Logical => Some(Self::Logical),
            Type::Defined(id) => match schema.fundamental(id) {
                Underlying::Concrete(Type::Defined(_)) | Underlying::Select(_) => None,
                Underlying::Concrete(simple) => Self::of_domain(schema, spellings, simple),
                Underlying::Enumeration(items) => {
                    let spelled = |item| spellings.of(&schema[id].name, item).to_vec();
                    Some(Self::Item(items.iter().map(|it| (it.clone(), spelled(it))).collect()))
                }
            },
            _ => None,
        }
    }

    pub fn express(&self) -> &'static str {
        match self {
            Self::Text | Self::Item(_) => "STRING",
            Self::Integer => "INTEGER",
            Self::Real => "REAL",
            Self::Boolean => "BOOLEAN",
            Self::Logical => "LOGICAL",
            Self::Date => "iso_date",
            Self::DateTime => "iso_date_time",
        }
    }

    /// What a cell should be, for messages.
    pub fn expectation(&self) -> String {
        match self {
            Self::Text => "text".into(),
            Self::Integer => "a whole number".into(),
            Self::Real => "a number".into(),
            Self::Boolean | Self::Logical => "true or false".into(),
            Self::Date | Self::DateTime => "a date".into(),
            Self::Item(items) => {
                let spellings =
                    items.iter().flat_map(|(item, others)| [item].into_iter().chain(others));
                format!("one of {}", spellings.cloned().collect::<Vec<_>>().join(", "))
            }
        }
    }
}

pub fn truth(text: &str) -> Option<bool> {
    let word = value_key(text);
    TRUE.contains(&&*word).then_some(true).or(FALSE.contains(&&*word).then_some(false))
}

/// If a domain is one of the dates of the schema `table`, or renames one: whether it has a time.
pub fn date_kind(schema: &Dictionary, domain: &Type) -> Option<bool> {
    let defined = |domain: &Type| match *domain {
        Type::Defined(id) => Some(&schema[id]),
        _ => None,
    };
    let renamings = std::iter::successors(defined(domain), |ty| match &ty.underlying {
        Underlying::Concrete(next) => defined(next),
        _ => None,
    });
    renamings.take(schema.definitions().types.len()).find_map(|ty| {
        let is = |kind: Kind| ty.name.eq_ignore_ascii_case(kind.express());
        is(Kind::DateTime).then_some(true).or(is(Kind::Date).then_some(false))
    })
}
