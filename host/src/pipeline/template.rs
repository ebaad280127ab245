//! Paths and texts with `{name}` in them.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use stepflow_diagnostic::{Diagnostic, Result};

use crate::fault::unknown_name;

pub type Params = BTreeMap<String, String>;

/// What an output path can say about the input of its job.
pub const FILE_PARTS: [&str; 4] = ["dir", "stem", "name", "ext"];

#[derive(Debug, Clone)]
pub struct Template {
    folder: PathBuf,
    pieces: Vec<Piece>,
    /// Whether `*` and the like are part of a name.
    pub is_literal: bool,
}

#[derive(Debug, Clone)]
enum Piece {
    Text(OsString),
    FilePart(&'static str),
}

impl Template {
    pub fn literal(path: PathBuf) -> Self {
        Self { folder: PathBuf::new(), pieces: vec![Piece::Text(path.into())], is_literal: true }
    }

    /// Fills in the params. Braces stay if they are doubled, or hold anything but a name.
    pub fn parse(
        text: &str,
        folder: &Path,
        params: &Params,
        file_parts: &[&'static str],
    ) -> Result<Self> {
        let (mut pieces, mut rest) = (Vec::new(), text);
        while let Some(at) = rest.find(['{', '}']) {
            let (before, brace, after) = (&rest[..at], &rest[at..=at], &rest[at + 1..]);
            pieces.push(Piece::Text(before.into()));
            let named = after.split_once('}').filter(|(name, _)| brace == "{" && is_name(name));
            let (piece, remaining) = match named {
                Some((name, remaining)) => (placeholder(name, params, file_parts)?, remaining),
                None => (Piece::Text(brace.into()), after.strip_prefix(brace).unwrap_or(after)),
            };
            pieces.push(piece);
            rest = remaining;
        }
        pieces.push(Piece::Text(rest.into()));
        Ok(Self { folder: folder.into(), pieces, is_literal: false })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Without the folder. `input` is the path of the job's file, from where its glob starts.
    pub fn text(&self, input: &Path) -> OsString {
        let is_packed = ["gz", "zip"].contains(&crate::files::extension(input).as_str());
        let unpacked = if is_packed { input.with_extension("") } else { input.into() };
        let part = |piece: &Piece| match piece {
            Piece::Text(text) => Some(text.clone()),
            // An empty folder would make `{dir}/a` an absolute path.
            Piece::FilePart("dir") => Some(Path::new(".").join(input.parent()?).into()),
            Piece::FilePart("stem") => unpacked.file_stem().map(Into::into),
            Piece::FilePart("ext") => unpacked.extension().map(Into::into),
            Piece::FilePart(_) => input.file_name().map(Into::into),
        };
        self.pieces.iter().filter_map(part).collect()
    }

    pub fn path(&self, input: &Path) -> PathBuf {
        let path = self.folder.join(self.text(input));
        path.strip_prefix(".").unwrap_or(&path).components().collect()
    }
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
}

fn placeholder(name: &str, params: &Params, file_parts: &[&'static str]) -> Result<Piece> {
    let file_part = file_parts.iter().find(|part| **part == name).map(|part| Piece::FilePart(part));
    file_part.or_else(|| Some(Piece::Text(params.get(name)?.into()))).ok_or_else(|| {
        if FILE_PARTS.contains(&name) {
            return Diagnostic::error(
                "pipeline.placeholder",
                format!("`{{{name}}}` has no value here"),
            )
            .hint("only the path of a `write` step can use it");
        }
        let known: Vec<_> =
            params.keys().map(String::as_str).chain(file_parts.iter().copied()).collect();
        unknown_name("pipeline.placeholder", "parameter", name, &known)
    })
}

impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.pieces.iter().try_for_each(|piece| match piece {
            Piece::Text(text) => {
                f.write_str(&text.to_string_lossy().replace('{', "{{").replace('}', "}}"))
            }
            Piece::FilePart(name) => write!(f, "{{{name}}}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(template: &str, input: &str) -> PathBuf {
        let params = Params::from([("out".into(), "결과".into())]);
        Template::parse(template, Path::new(""), &params, &FILE_PARTS).unwrap().path(input.as_ref())
    }

    #[test]
    fn placeholders_take_the_parts_of_the_input() {
        assert_eq!(path("{out}/{dir}/{stem}.svg", "a/b/c.v2.DXF"), Path::new("결과/a/b/c.v2.svg"));
        assert_eq!(path("{dir}/{stem}-{ext}.svg", "c.dxf.gz"), Path::new("c-dxf.svg"));
        assert_eq!(path("{name}.svg", "a/c.dxf"), Path::new("c.dxf.svg"));
    }

    #[test]
    fn other_braces_stay() {
        assert_eq!(path("{{out}}/*.{dxf,dxb}", ""), Path::new("{out}/*.{dxf,dxb}"));
    }
}
