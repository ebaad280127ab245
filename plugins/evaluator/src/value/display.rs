use std::fmt;

use super::{Logical, Value};

const SHOWN_MEMBERS: usize = 8;
const SHOWN_CHARACTERS: usize = 80;

/// For messages: as EXPRESS would write it, and cut short if it is long.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Indeterminate => f.write_str("?"),
            Self::Logical(Logical::False, _) => f.write_str("FALSE"),
            Self::Logical(Logical::Unknown, _) => f.write_str("UNKNOWN"),
            Self::Logical(Logical::True, _) => f.write_str("TRUE"),
            Self::Integer(integer, _) => write!(f, "{integer}"),
            Self::Real(real, _) => write!(f, "{real:?}"),
            Self::Text(text, _) => write!(f, "'{}'", shortened(text)),
            Self::Binary(bits, _) => write!(f, "%{}", shortened(bits)),
            Self::Item(item, _) => f.write_str(&item.to_ascii_uppercase()),
            Self::Aggregate(members) => write!(f, "[{}]", listed(members)),
            Self::Stored(instance) => {
                write!(f, "{}={}", instance.id(), instance.kind().signature())
            }
            Self::Built(built) => write!(f, "({})", listed(&built.values)),
            Self::Made(_) => f.write_str("a new instance"),
        }
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

fn listed(values: &[Value]) -> String {
    let mut shown: Vec<_> = values.iter().take(SHOWN_MEMBERS).map(Value::to_string).collect();
    if values.len() > SHOWN_MEMBERS {
        shown.push(format!("and {} more", values.len() - SHOWN_MEMBERS));
    }
    shown.join(", ")
}
