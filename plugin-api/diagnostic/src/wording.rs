//! Values and names of any length, as parts of a message.

use std::fmt::{self, Display, Write};

const MOST_NAMES: usize = 24;

/// The first `most` characters, at no more cost however long all of it would be.
pub fn shortened(value: impl Display, most: usize) -> String {
    struct Bounded {
        text: String,
        room: usize,
    }

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
                self.text.push(character);
            }
            Ok(())
        }
    }

    let mut shown = Bounded { text: String::new(), room: most };
    let is_whole = write!(shown, "{value}").is_ok();
    shown.text + if is_whole { "" } else { "..." }
}

/// The first names, each in backquotes.
pub fn quoted_list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter().map(|name| format!("`{}`", name.as_ref()));
    let mut shown: Vec<_> = names.by_ref().take(MOST_NAMES).collect();
    shown.extend(names.next().map(|_| "...".into()));
    shown.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_cut_is_marked() {
        assert_eq!([shortened("도면", 2), shortened("평면도", 2)], ["도면", "평면..."]);
        assert_eq!(quoted_list(["a", "b"]), "`a`, `b`");
        assert!(quoted_list(["a"; MOST_NAMES]).ends_with("`a`"));
        assert!(quoted_list(["a"; MOST_NAMES + 1]).ends_with("`a`, ..."));
    }
}
