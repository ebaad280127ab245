//! `repo`, the one built-in plugin: SQLite needs a real file, with locks.

mod transactions;

use std::path::{Path, PathBuf};

use stepflow_diagnostic::{Result, SourceFile};
use stepflow_protocol::{Accepts, Description, Entry, OptionDeclaration, OptionKind};
use stepflow_protocol::{OptionValue, Role, RoleKind};
use stepflow_repository::{Contents, Repository, Revision, Schema, Submission, Tally};
pub use transactions::{Lineage, Transactions};

use super::{Call, Runtime};
use crate::files::{extension, file_name};
use crate::parallel::lock;
use crate::schemas::{Library, Provenance};

pub const NAME: &str = "repo";

/// What a step gets in place of a file.
#[derive(Clone)]
pub struct Access {
    pub path: PathBuf,
    pub step: usize,
    /// Whether any step of the job writes to it.
    pub is_written: bool,
    /// The job's file, from where its glob starts.
    pub source: PathBuf,
    pub transactions: Transactions,
}

pub(super) struct BuiltIn;

type Options = [(String, OptionValue)];

pub(super) fn description() -> Description {
    let option = |name: &str, kind, summary: &str| OptionDeclaration {
        name: name.into(),
        summary: summary.into(),
        kind,
        required: false,
        default: None,
    };
    let role = |kind, signatures, options| Role {
        kind,
        extensions: vec!["db".into(), "sqlite".into()],
        signatures,
        input: Accepts::Any,
        output: None,
        options,
    };
    let reading = vec![
        option("name", OptionKind::Text, "The model. It can be left out if there is only one."),
        option("revision", OptionKind::Integer, "Its revision, from 1. By default the latest."),
    ];
    let writing = vec![
        option("name", OptionKind::Text, "The model. By default the name of the job's file."),
        option("merge", OptionKind::Flag, "Adds to the stored model, instead of replacing it."),
        option("message", OptionKind::Text, "A remark for the history."),
    ];
    Description {
        name: NAME.into(),
        version: env!("CARGO_PKG_VERSION").into(),
        summary: "Keeps models with their schemas and their history in one SQLite file".into(),
        roles: vec![
            role(RoleKind::Reader, vec![b"SQLite format 3".into()], reading),
            role(RoleKind::Writer, Vec::new(), writing),
        ],
        sources: Vec::new(),
    }
}

impl Runtime for BuiltIn {
    fn run(&self, entry: Entry, mut call: Call) -> (Call, Result<()>) {
        let setup = call.setup.clone();
        let ending = match (entry, &setup.repository) {
            (Entry::Run(RoleKind::Reader), Some(access)) => read(&mut call, access),
            (Entry::Run(_), Some(access)) => write(&mut call, access),
            (Entry::Identify, _) => identify(&mut call),
            _ => {
                call.produce.description = Some(description());
                Ok(())
            }
        };
        (call, ending)
    }
}

/// Makes a stored schema known before any job runs, for the routes and mappings that name it.
/// If it cannot be read, the job will say why.
pub(super) fn preview_schema(library: &mut Library, path: &Path, options: &Options) {
    let schema = Repository::open_to_read(path).and_then(|it| it.schema(&chosen(&it, options)?));
    if let Ok(Some(schema)) = schema {
        _ = library.add_stored(&schema.files, Provenance::Neighbour);
    }
}

/// Without a name, each job writes to a model of its own.
pub(super) fn writes_one_model(role: RoleKind, options: &Options) -> bool {
    role == RoleKind::Writer && option(options, "name").is_some()
}

fn identify(call: &mut Call) -> Result<()> {
    let repository = Repository::open_to_read(&call.input_file()?.path)?;
    call.produce.schema = chosen(&repository, &call.setup.options)?.schema;
    Ok(())
}

fn read(call: &mut Call, Access { path, is_written, transactions, .. }: &Access) -> Result<()> {
    // What the job writes may depend on what it reads, so no one may write in between.
    if *is_written && path.exists() {
        transactions.begin(path)?;
    }
    let revision = transactions.read(path, |repository| {
        let revision = chosen(repository, &call.setup.options)?;
        if let Some(schema) = repository.schema(&revision)? {
            let notes = lock(&call.setup.schemas).add_stored(&schema.files, Provenance::Stored)?;
            notes.into_iter().try_for_each(|note| call.report(note))?;
            call.produce.schema = Some(schema.name);
        }
        call.produce.header = repository.header(&revision)?;
        repository.for_each_page(&revision, |page| call.take_page(page))?;
        Ok(revision)
    })?;
    call.produce.lineage = transactions.lineage(path, &revision);
    call.count("revision".into(), revision.number.unsigned_abs())
}

fn write(call: &mut Call, Access { path, step, source, transactions, .. }: &Access) -> Result<()> {
    let (setup, store) = (call.setup.clone(), call.model(0)?.clone());
    let schema = store.contents().schema_name.clone().map(|name| {
        let files = call.schema_sources(&name).into_iter();
        // Where a file lay on this machine is no part of the schema.
        let files = files.map(|file| SourceFile { name: file_name(file.name.as_ref()), ..file });
        Schema { files: files.collect(), name }
    });
    // A built-in schema must not displace the official one of its name, which has the rules.
    let provenance =
        schema.as_ref().and_then(|it| Some(lock(&setup.schemas).get(&it.name)?.provenance));
    let submission = Submission {
        name: text(&setup.options, "name").map_or_else(|| default_name(source), Into::into),
        contents: Contents { store, schema },
        merges: option(&setup.options, "merge") == Some(&OptionValue::Flag(true)),
        updates_schema: matches!(
            provenance,
            Some(Provenance::Installed | Provenance::Config | Provenance::Given)
        ),
        source: file_name(source),
        message: text(&setup.options, "message").filter(|it| !it.is_empty()).map(Into::into),
        time: setup.timestamp,
    };
    let saved = transactions.save(path, *step, &submission)?;
    saved.warnings.into_iter().try_for_each(|warning| call.report(warning))?;
    let Tally { added, changed, removed } =
        if saved.is_new { saved.revision.tally } else { Tally::default() };
    let revision = saved.revision.number.unsigned_abs();
    let counts =
        [("revision", revision), ("added", added), ("changed", changed), ("removed", removed)];
    counts.into_iter().try_for_each(|(name, count)| call.count(name.into(), count))
}

/// `1998/a` for `1998/a.dxf.gz`.
fn default_name(source: &Path) -> String {
    let is_packed = ["gz", "zip"].contains(&extension(source).as_str());
    let unpacked = if is_packed { source.with_extension("") } else { source.into() };
    let stem = unpacked.with_extension("");
    Vec::from_iter(stem.iter().map(|part| part.to_string_lossy())).join("/")
}

fn chosen(repository: &Repository, options: &Options) -> Result<Revision> {
    let number = match option(options, "revision") {
        Some(&OptionValue::Integer(number)) => Some(number),
        _ => None,
    };
    repository.revision(text(options, "name"), number)
}

fn option<'o>(options: &'o Options, name: &str) -> Option<&'o OptionValue> {
    options.iter().find(|(given, _)| given == name).map(|(_, value)| value)
}

fn text<'o>(options: &'o Options, name: &str) -> Option<&'o str> {
    let OptionValue::Text(text) = option(options, name)? else { return None };
    Some(text)
}
