//! Breaks a logical line into lines that fit.

const WIDTH: usize = 100;
const INDENT: usize = 2;

/// Text with places where it may be broken. All of it is ASCII.
pub struct Doc {
    content: Content,
    /// If it is not broken at all.
    width: usize,
}

enum Content {
    Text(String),
    Joined(Vec<Doc>),
    Filled(Vec<Doc>),
    Stacked(Vec<Doc>),
}

/// The parts, with nothing between them.
macro_rules! join {
    ($($part:expr),+ $(,)?) => { Doc::joined(vec![$(Doc::from($part)),+]) };
}
pub(super) use join;

impl<T: Into<String>> From<T> for Doc {
    fn from(text: T) -> Self {
        let text = text.into();
        Self { width: text.len(), content: Content::Text(text) }
    }
}

impl Doc {
    pub fn joined(parts: Vec<Doc>) -> Self {
        Self { width: parts.iter().map(|part| part.width).sum(), content: Content::Joined(parts) }
    }

    /// Words: as many on each line as fit.
    pub fn filled(parts: Vec<Doc>) -> Self {
        Self { width: spaced_width(&parts), content: Content::Filled(parts) }
    }

    /// All on one line, or else each on its own.
    pub fn stacked(parts: Vec<Doc>) -> Self {
        Self { width: spaced_width(&parts), content: Content::Stacked(parts) }
    }

    /// `a, b, c`
    pub fn separated(items: impl IntoIterator<Item = Doc>, separator: &str) -> Self {
        let mut items: Vec<_> = items.into_iter().collect();
        let last = items.pop();
        Self::filled(items.into_iter().map(|item| join![item, separator]).chain(last).collect())
    }

    /// `(a, b, c)`
    pub fn list(items: impl IntoIterator<Item = Doc>) -> Self {
        join!["(", Self::separated(items, ","), ")"]
    }
}

fn spaced_width(parts: &[Doc]) -> usize {
    parts.iter().map(|part| part.width + 1).sum::<usize>().saturating_sub(1)
}

#[derive(Default)]
pub struct Page {
    pub text: String,
    pub level: usize,
    column: usize,
    /// Of the line being written.
    indent: usize,
}

impl Page {
    pub fn line(&mut self, line: impl Into<Doc>) {
        self.begin_line(self.level * INDENT);
        self.write(&line.into(), 0);
        self.text.push('\n');
    }

    fn begin_line(&mut self, indent: usize) {
        self.text.extend(std::iter::repeat_n(' ', indent));
        (self.column, self.indent) = (indent, indent);
    }

    /// `trailing` characters will follow `doc` on its last line.
    fn write(&mut self, doc: &Doc, trailing: usize) {
        match &doc.content {
            Content::Text(text) => {
                self.text.push_str(text);
                self.column += text.len();
            }
            Content::Joined(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    let texts = parts[position + 1..]
                        .iter()
                        .take_while(|it| matches!(it.content, Content::Text(_)));
                    let (count, width) =
                        texts.fold((0, 0), |(count, width), it| (count + 1, width + it.width));
                    let reaches_end = position + count + 1 == parts.len();
                    self.write(part, width + if reaches_end { trailing } else { 0 });
                }
            }
            Content::Filled(parts) => self.write_spaced(parts, trailing, false),
            Content::Stacked(parts) => {
                self.write_spaced(parts, trailing, self.column + doc.width + trailing > WIDTH);
            }
        }
    }

    fn write_spaced(&mut self, parts: &[Doc], trailing: usize, always_break: bool) {
        let indent = self.indent + INDENT;
        for (position, part) in parts.iter().enumerate() {
            let trailing = if position + 1 == parts.len() { trailing } else { 0 };
            if position > 0 {
                let overflows = self.column + 1 + part.width + trailing > WIDTH;
                if always_break || overflows || self.indent > indent {
                    self.text.push('\n');
                    self.begin_line(indent);
                } else {
                    self.text.push(' ');
                    self.column += 1;
                }
            }
            self.write(part, trailing);
        }
    }
}
