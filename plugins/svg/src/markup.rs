//! XML, with every text escaped, and SVG's ways to write numbers, paths and colours.

use std::fmt::Write;

use stepflow_drawing::{DAffine2, DVec2};
use stepflow_plot::geometry::{Path, Step};

/// Lengths are exact to 0.1 µm on the paper, which is as much as viewers' single precision holds.
const LENGTH_DECIMALS: u32 = 4;
const FACTOR_DECIMALS: u32 = 7;

/// What can be the value of an attribute, or the content of an element.
pub trait Content {
    fn write(&self, out: &mut String);
}

#[derive(Default)]
pub struct Markup(pub String);

impl Markup {
    /// Starts a tag, for attributes to follow.
    pub fn tag(&mut self, name: &str) -> &mut Self {
        self.0.extend(["<", name]);
        self
    }

    pub fn set(&mut self, name: &str, value: impl Content) -> &mut Self {
        self.0.extend([" ", name, "=\""]);
        value.write(&mut self.0);
        self.0.push('"');
        self
    }

    pub fn set_if(&mut self, condition: bool, name: &str, value: impl Content) -> &mut Self {
        if condition { self.set(name, value) } else { self }
    }

    /// Ends the tag of an element that has children.
    pub fn open(&mut self) {
        self.0.push_str(">\n");
    }

    /// Ends the tag of an element that has text, in which a line break would count.
    pub fn then(&mut self, content: impl Content) -> &mut Self {
        self.0.push('>');
        content.write(&mut self.0);
        self
    }

    /// Ends the tag of an empty element.
    pub fn end(&mut self) {
        self.0.push_str("/>\n");
    }

    pub fn close_inline(&mut self, name: &str) {
        self.0.extend(["</", name, ">"]);
    }

    pub fn close(&mut self, name: &str) {
        self.close_inline(name);
        self.0.push('\n');
    }
}

impl<T: Content + ?Sized> Content for &T {
    fn write(&self, out: &mut String) {
        T::write(self, out);
    }
}

impl<A: Content, B: Content> Content for (A, B) {
    fn write(&self, out: &mut String) {
        self.0.write(out);
        self.1.write(out);
    }
}

/// Parted by spaces.
impl<T: Content> Content for [T] {
    fn write(&self, out: &mut String) {
        for (index, member) in self.iter().enumerate() {
            out.extend((index > 0).then_some(' '));
            member.write(out);
        }
    }
}

impl Content for str {
    fn write(&self, out: &mut String) {
        for character in self.chars() {
            match character {
                '<' => out.push_str("&lt;"),
                '>' => out.push_str("&gt;"),
                '&' => out.push_str("&amp;"),
                '"' => out.push_str("&quot;"),
                '\t' | '\n' | '\r' => out.push(' '),
                // XML has no way to write these.
                ..' ' | '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
                _ => out.push(character),
            }
        }
    }
}

impl Content for String {
    fn write(&self, out: &mut String) {
        self.as_str().write(out);
    }
}

impl Content for usize {
    fn write(&self, out: &mut String) {
        fixed(*self as f64, 0, out);
    }
}

impl Content for f64 {
    fn write(&self, out: &mut String) {
        fixed(*self, LENGTH_DECIMALS, out);
    }
}

impl Content for DVec2 {
    fn write(&self, out: &mut String) {
        self.to_array().write(out);
    }
}

impl Content for DAffine2 {
    fn write(&self, out: &mut String) {
        if self.matrix2.abs_diff_eq(Self::IDENTITY.matrix2, 1e-7) {
            return (("translate(", self.translation), ")").write(out);
        }
        out.push_str("matrix(");
        for factor in self.matrix2.to_cols_array() {
            fixed(factor, FACTOR_DECIMALS, out);
            out.push(' ');
        }
        (self.translation, ")").write(out);
    }
}

impl Content for Path {
    fn write(&self, out: &mut String) {
        for step in &self.steps {
            match step {
                Step::Move(point) => ("M", point).write(out),
                Step::Line(point) => ("L", point).write(out),
                Step::Cubic(points) => ("C", &points[..]).write(out),
                Step::Close => out.push('Z'),
            }
        }
    }
}

pub struct Rgb(pub [u8; 3]);

impl Content for Rgb {
    fn write(&self, out: &mut String) {
        let [red, green, blue] = self.0;
        write!(out, "#{red:02x}{green:02x}{blue:02x}").expect("a string has room");
    }
}

/// With no exponent and no trailing zeros. What is too large to show is cut to the largest.
fn fixed(number: f64, mut decimals: u32, out: &mut String) {
    let scaled = (number * f64::from(10_u32.pow(decimals))).round() as i64;
    let mut rest = scaled.unsigned_abs();
    while decimals > 0 && rest.is_multiple_of(10) {
        (rest, decimals) = (rest / 10, decimals - 1);
    }
    let (mut digits, mut count) = ([0; 20], 0);
    while rest > 0 || count <= decimals as usize {
        (digits[count], rest) = (b'0' + (rest % 10) as u8, rest / 10);
        count += 1;
    }
    out.extend((scaled < 0).then_some('-'));
    for place in (0..count).rev() {
        out.extend((place + 1 == decimals as usize).then_some('.'));
        out.push(digits[place].into());
    }
}
