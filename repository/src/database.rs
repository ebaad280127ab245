//! The file: opening it, telling whether it is ours, and saying what SQLite's errors mean.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, Params, Row};
use stepflow_diagnostic::{Diagnostic, Result};

const APPLICATION_ID: i32 = i32::from_be_bytes(*b"STPF");
const FORMAT: i32 = 1;
const TABLES: &str = include_str!("tables.sql");

/// How long to wait for another process: at first in silence, and then after saying so.
const PATIENCE: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(600)];

/// An open transaction on the file. Dropping it takes back all that was saved.
///
/// While it lives, the process must not open the file by other means: on Unix, closing any
/// handle of a file releases all locks on it.
pub struct Repository {
    pub(crate) connection: Connection,
    pub(crate) path: PathBuf,
    /// Whether the file has no tables yet, as when its first import was killed.
    pub(crate) is_blank: bool,
}

impl Repository {
    pub fn open_to_read(path: &Path) -> Result<Self> {
        if !path.exists() {
            let message = format!("there is no repository `{}`", path.display());
            return Err(Diagnostic::error("file.missing", message)
                .hint("check the path; `stepflow repo import` makes one"));
        }
        // Taking back what a killed writer left needs the right to write, where there is one.
        Self::open(
            path,
            OpenFlags::empty(),
            "SAVEPOINT reading; SELECT 1 FROM sqlite_schema WHERE 0",
        )
    }

    /// Makes the file if there is none, and waits until no one else is writing.
    pub fn open_to_write(path: &Path) -> Result<Self> {
        // If this fails, so does SQLite.
        _ = path.parent().map(std::fs::create_dir_all);
        let repository = Self::open(path, OpenFlags::SQLITE_OPEN_CREATE, "BEGIN IMMEDIATE")?;
        if repository.is_blank {
            let marks =
                format!("application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}");
            repository.run(&format!("PRAGMA {marks}; {TABLES}"))?;
        }
        Ok(Self { is_blank: false, ..repository })
    }

    pub fn commit(self) -> Result<()> {
        self.run("COMMIT")
    }

    fn open(path: &Path, flags: OpenFlags, begin: &str) -> Result<Self> {
        let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        if path.is_dir() || path.as_os_str().is_empty() {
            return Err(foreign(&Path::new(".").join(path), "a folder"));
        }
        // SQLite would take a file of one byte for an empty database.
        if path.metadata().is_ok_and(|file| file.len() == 1) {
            return Err(foreign(path, "a file of another format"));
        }
        // Names such as `:memory:` and `file:a` mean something else to SQLite.
        let connection = Connection::open_with_flags(Path::new(".").join(path), flags);
        let connection = connection.map_err(|error| explain(path, &error))?;
        let attempt = |patience| {
            connection.busy_timeout(patience)?;
            // Checking references would cost two look-ups for each instance.
            connection.execute_batch(&format!("PRAGMA foreign_keys = OFF; {begin}"))
        };
        let begun = attempt(PATIENCE[0]).or_else(|error| {
            if error.sqlite_error_code() != Some(ErrorCode::DatabaseBusy) {
                return Err(error);
            }
            tracing::warn!(
                "waiting for another job or program to finish with `{}`",
                path.display()
            );
            attempt(PATIENCE[1])
        });
        begun
            .and_then(|()| connection.busy_timeout(PATIENCE[1]))
            .map_err(|error| explain(path, &error))?;
        Self { connection, path: path.into(), is_blank: false }.recognised()
    }

    fn recognised(self) -> Result<Self> {
        let marks = "SELECT application_id, user_version, EXISTS (SELECT 1 FROM sqlite_schema)
            FROM pragma_application_id, pragma_user_version";
        let marks: Vec<(i32, i32, bool)> = self.rows(marks, (), |row| row.try_into())?;
        let name = self.path.display();
        match marks[0] {
            (0, 0, false) => Ok(Self { is_blank: true, ..self }),
            (APPLICATION_ID, FORMAT, _) => Ok(self),
            (APPLICATION_ID, format, _) if format > FORMAT => Err(Diagnostic::error(
                "repo.newer",
                format!("`{name}` has format {format}, and this stepflow knows only {FORMAT}"),
            )
            .hint("a later stepflow wrote it: upgrade stepflow")),
            _ => Err(foreign(&self.path, "the SQLite database of another program")),
        }
    }

    pub(crate) fn run(&self, statements: &str) -> Result<()> {
        self.explained(self.connection.execute_batch(statements))
    }

    /// Gives the id of the row.
    pub(crate) fn insert(&self, statement: &str, values: impl Params) -> Result<i64> {
        self.explained(self.connection.execute(statement, values))?;
        Ok(self.connection.last_insert_rowid())
    }

    pub(crate) fn rows<T>(
        &self,
        query: &str,
        values: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let statement = self.connection.prepare(query);
        self.explained(statement.and_then(|mut it| it.query_map(values, read)?.collect()))
    }

    pub(crate) fn explained<T>(&self, result: rusqlite::Result<T>) -> Result<T> {
        result.map_err(|error| explain(&self.path, &error))
    }

    pub(crate) fn damaged(&self, cause: impl Display) -> Diagnostic {
        damaged(&self.path, cause)
    }
}

fn explain(path: &Path, error: &rusqlite::Error) -> Diagnostic {
    let (code, hint) = match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => return foreign(path, "a file of another format"),
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::ConstraintViolation | ErrorCode::Unknown)
        | None => return damaged(path, error),
        Some(ErrorCode::DatabaseBusy) => {
            ("repo.busy", "end the program that keeps a transaction open on it, and try again")
        }
        Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
            ("repo.unusable", "check that the disk has room")
        }
        Some(_) => ("repo.unusable", "check the path, and your rights to the file and its folder"),
    };
    let message = format!("cannot use the repository `{}`: {error}", path.display());
    Diagnostic::error(code, message).hint(hint)
}

fn foreign(path: &Path, what: &str) -> Diagnostic {
    Diagnostic::error("repo.foreign", format!("`{}` is no repository, but {what}", path.display()))
        .hint("check the path; a new repository needs a name that no file has")
}

fn damaged(path: &Path, cause: impl Display) -> Diagnostic {
    let message = format!("the repository `{}` is damaged: {cause}", path.display());
    Diagnostic::error("repo.damaged", message).hint("restore it from a copy")
}
