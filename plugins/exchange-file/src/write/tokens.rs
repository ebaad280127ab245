//! The spelling of each token.

use stepflow_plugin::{Diagnostic, Id};

/// A value that the syntax has no spelling for.
pub enum Unwritable {
    Number(f64),
    Name(Box<str>),
    Binary(Box<str>),
}

impl Unwritable {
    pub fn diagnostic(&self) -> Diagnostic {
        let what = match self {
            Self::Number(real) => format!("the number {real}"),
            Self::Name(name) => format!("`{name}` as a name or an enumeration item"),
            Self::Binary(digits) => format!("`{digits}` as a binary"),
        };
        Diagnostic::error("part21.unwritable", format!("an exchange file cannot hold {what}"))
            .hint("the step that made this instance has computed something wrongly")
    }
}

/// A statement in the making.
#[derive(Default)]
pub struct Line(Vec<u8>);

impl Line {
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn push(&mut self, byte: u8) {
        self.0.push(byte);
    }

    /// Closes a list whose members were each followed by a comma.
    #[inline]
    pub fn close_list(&mut self) {
        self.0.pop_if(|last| *last == b',');
        self.push(b')');
    }

    pub fn end_statement(&mut self) {
        self.append(";\n");
    }

    pub fn reference(&mut self, Id(number): Id) {
        self.push(b'#');
        if number >= 100_000_000 {
            return self.append(itoa::Buffer::new().format(number));
        }
        // Built in a register: a copy of variable length is a call to the host.
        let (mut digits, mut count, mut rest) = (0, 0, number as u32);
        while count == 0 || rest > 0 {
            (digits, count) = (digits << 8 | u64::from(b'0' + (rest % 10) as u8), count + 1);
            rest /= 10;
        }
        self.0.extend_from_slice(&digits.to_le_bytes());
        self.0.truncate(self.0.len() - (8 - count));
    }

    pub fn integer(&mut self, integer: i64) {
        self.append(itoa::Buffer::new().format(integer));
    }

    /// The fewest digits that read back as the same number: `2.`, `0.1`, `1.E-7`.
    pub fn real(&mut self, real: f64) -> Result<(), Unwritable> {
        if !real.is_finite() {
            return Err(Unwritable::Number(real));
        }
        let mut buffer = ryu::Buffer::new();
        let text = buffer.format_finite(real);
        match text.bytes().rev().take("e-308".len()).position(|byte| byte == b'e') {
            None => self.append(text.strip_suffix('0').unwrap_or(text)),
            Some(from_the_end) => {
                let at = text.len() - 1 - from_the_end;
                self.append(&text[..at]);
                self.append(if text.contains('.') { "E" } else { ".E" });
                self.append(&text[at + 1..]);
            }
        }
        Ok(())
    }

    pub fn keyword(&mut self, keyword: &str) -> Result<(), Unwritable> {
        check_keyword(keyword)?;
        self.append(keyword);
        Ok(())
    }

    pub fn item(&mut self, item: &str) -> Result<(), Unwritable> {
        check_name(item)?;
        self.enclose(b'.', item);
        Ok(())
    }

    pub fn binary(&mut self, digits: &str) -> Result<(), Unwritable> {
        let is_sound = matches!(digits.as_bytes(), [b'0'] | [b'0'..=b'3', _, ..])
            && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        if !is_sound {
            return Err(Unwritable::Binary(digits.into()));
        }
        self.enclose(b'"', &digits.to_ascii_uppercase());
        Ok(())
    }

    pub fn string(&mut self, text: &str) {
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'\'' | b'\\')) {
            return self.enclose(b'\'', text);
        }
        self.push(b'\'');
        let mut open = Escape::None;
        for character in text.chars() {
            self.switch(&mut open, Escape::of(character));
            match (open, character) {
                (Escape::None, '\'' | '\\') => self.0.extend([character as u8; 2]),
                (Escape::None, ' '..='~') => self.push(character as u8),
                (Escape::None, _) => {
                    self.append(r"\X\");
                    self.hexadecimal(character, 2);
                }
                (Escape::TwoOctets, _) => self.hexadecimal(character, 4),
                (Escape::FourOctets, _) => self.hexadecimal(character, 8),
            }
        }
        self.switch(&mut open, Escape::None);
        self.push(b'\'');
    }

    fn switch(&mut self, open: &mut Escape, next: Escape) {
        if *open != next {
            self.append(if *open == Escape::None { "" } else { r"\X0\" });
            self.append(match next {
                Escape::None => "",
                Escape::TwoOctets => r"\X2\",
                Escape::FourOctets => r"\X4\",
            });
            *open = next;
        }
    }

    fn hexadecimal(&mut self, character: char, digits: u32) {
        let digit = |place| b"0123456789ABCDEF"[(character as usize >> (4 * place)) & 15];
        self.0.extend((0..digits).rev().map(digit));
    }

    fn enclose(&mut self, delimiter: u8, text: &str) {
        self.push(delimiter);
        if !text.is_empty() {
            self.append(text);
        }
        self.push(delimiter);
    }

    #[inline]
    pub fn append(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
    }
}

/// The directive that a run of characters is written in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Escape {
    None,
    TwoOctets,
    FourOctets,
}

impl Escape {
    fn of(character: char) -> Self {
        match character {
            ..='\x7F' => Self::None,
            '\u{80}'..='\u{FFFF}' => Self::TwoOctets,
            _ => Self::FourOctets,
        }
    }
}

pub fn check_keyword(keyword: &str) -> Result<(), Unwritable> {
    check_name(keyword.strip_prefix('!').unwrap_or(keyword))
}

fn check_name(name: &str) -> Result<(), Unwritable> {
    let is_sound = matches!(name.as_bytes(), [b'A'..=b'Z' | b'_', ..])
        && name.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'));
    if is_sound { Ok(()) } else { Err(Unwritable::Name(name.into())) }
}
