//! What stops the host before any job runs.

use std::io;
use std::path::Path;

use stepflow_diagnostic::{Diagnostic, Place, Severity, quoted_list};

/// All that was found wrong in one pass.
#[derive(Debug, Clone)]
pub struct Faults {
    pub diagnostics: Vec<Diagnostic>,
    pub blame: Blame,
}

/// It decides the exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Blame {
    Input,
    /// The command line, the pipeline or the config.
    Call,
}

impl Faults {
    pub fn of_input(faults: impl Into<Self>) -> Self {
        Self { blame: Blame::Input, ..faults.into() }
    }

    /// Fails if one of the diagnostics is an error, and gives them back if not.
    pub fn check(diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Self> {
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics.into());
        }
        Ok(diagnostics)
    }
}

impl From<Vec<Diagnostic>> for Faults {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, blame: Blame::Call }
    }
}

impl From<Diagnostic> for Faults {
    fn from(diagnostic: Diagnostic) -> Self {
        vec![diagnostic].into()
    }
}

/// A value with the place where the user wrote it. A flag has none.
#[derive(Debug, Clone)]
pub struct Located<T> {
    pub value: T,
    pub place: Option<Place>,
}

impl<T> Located<T> {
    pub fn nowhere(value: impl Into<T>) -> Self {
        Self { value: value.into(), place: None }
    }

    pub fn with<U>(&self, value: U) -> Located<U> {
        Located { value, place: self.place.clone() }
    }

    pub fn error(&self, code: &str, message: impl Into<String>) -> Diagnostic {
        self.blame(Diagnostic::error(code, message))
    }

    /// Points a diagnostic here, unless it has a place already.
    pub fn blame(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        if diagnostic.places.is_empty() {
            diagnostic.places.extend(self.place.clone());
        }
        diagnostic
    }
}

/// An error as a warning.
pub fn tolerated(mut fault: Diagnostic) -> Diagnostic {
    fault.severity = fault.severity.min(Severity::Warning);
    fault
}

/// An error for a name that is none of `known`: the hint has the closest one, or all.
pub fn unknown_name(code: &str, what: &str, name: &str, known: &[impl AsRef<str>]) -> Diagnostic {
    let hint = match known {
        [] => "there is none to choose from".into(),
        _ => format!("choose from {}", quoted_list(known)),
    };
    Diagnostic::error(code, format!("there is no {what} `{name}`")).hint(hint).suggest(name, known)
}

pub fn cannot_read(path: &Path, error: &io::Error) -> Diagnostic {
    let name = path.display();
    if error.kind() != io::ErrorKind::NotFound {
        let message = format!("cannot read `{name}`: {error}");
        return Diagnostic::error("file.unreadable", message)
            .hint("check that it is a file, and that you may read it");
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let neighbours = folder.unwrap_or(Path::new(".")).read_dir().into_iter().flatten().flatten();
    let neighbours = neighbours.map(|entry| entry.file_name().to_string_lossy().into_owned());
    Diagnostic::error("file.missing", format!("there is no file `{name}`"))
        .hint("check the path")
        .suggest(&path.file_name().unwrap_or_default().to_string_lossy(), neighbours)
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    let hint = match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
            "make room on the disk; `run --resume` then goes on where the run stopped"
        }
        _ => "check the path, and that you may write there",
    };
    Diagnostic::error("file.unwritable", format!("cannot write `{}`: {error}", path.display()))
        .hint(hint)
}
