//! The command line. The doc comments are its help.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;

use clap::{ArgAction, Args, CommandFactory, Parser, Subcommand, ValueEnum};

use crate::config::Settings;

/// Converts drawings, building models and STEP files, through plugins and schemas loaded at run time
#[derive(Parser)]
#[command(
    name = "stepflow",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  stepflow convert plan.dxf plan.stp     a drawing as AP202
  stepflow convert house.ifc house.glb   a building as glTF
  stepflow run pipeline.toml             many files, any steps
  stepflow validate house.ifc            what is wrong with a file

Exit status: 0 done; 1 an input is bad, a job failed or validation found errors;
2 the call, the pipeline or the config is wrong."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Common {
    /// An EXPRESS file or folder; it takes the place of a built-in schema of the same name
    #[arg(long, global = true, value_name = "FILE")]
    pub schema: Vec<PathBuf>,
    /// A plugin, or a folder of plugins, for this run
    #[arg(long, global = true, value_name = "FILE")]
    pub plugin: Vec<PathBuf>,
    /// Sets an option of a plugin
    #[arg(long, global = true, value_name = "PLUGIN.OPTION=VALUE")]
    pub with: Vec<String>,
    /// Settings that go over your own config.toml
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Vec<PathBuf>,
    /// Allows plugins that are shared libraries, which run outside the sandbox
    #[arg(long, global = true)]
    pub allow_native: bool,
    /// How many threads work at once [default: one per core]
    #[arg(long, short, global = true, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
    /// Shows times, counts and every message; twice for more
    #[arg(long, short, global = true, action = ArgAction::Count)]
    pub verbose: u8,
    /// Shows only errors
    #[arg(long, short, global = true, conflicts_with = "verbose")]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Runs a pipeline file
    #[command(after_help = "\
Examples:
  stepflow run pipeline.toml --set drawings=/archive/1998 --report report.html
  stepflow run pipeline.toml --resume --shard 3/16")]
    Run(Run),
    /// Checks a pipeline file without running it
    Check(PipelineFile),
    /// Converts one file, by the shortest route through the plugins and mappings
    #[command(after_help = "\
Examples:
  stepflow convert plan.dxf plan.svg
  stepflow convert plan.dxf plan.stp --to kcds --report losses.json
  stepflow convert quay.ifc quay.glb --schema port.exp
  stepflow convert plan.dxf plan.stp --mapping mine.xpx --explain > pipeline.toml")]
    Convert(Convert),
    /// Writes a file as a web page, and opens that in the browser
    #[command(after_help = "The variable BROWSER names another program to open it with.")]
    View {
        file: PathBuf,
        /// Shows what is whole in a damaged file
        #[arg(long)]
        recover: bool,
    },
    /// Reads a whole file, and counts its instances by type
    #[command(after_help = "Example:\n  stepflow info house.ifc --json")]
    Info(Info),
    /// Judges a file by the standard of its format and by its schema
    #[command(after_help = "\
Examples:
  stepflow validate house.ifc --schema IFC4_ADD2_TC1.exp
  stepflow validate plan.stp --only syntax,structure --json")]
    Validate(Validate),
    /// Lists, shows, checks and installs EXPRESS schemas and EXPRESS-X mappings
    #[command(subcommand)]
    Schema(Schema),
    /// Lists, shows, makes, tests and installs plugins
    #[command(subcommand)]
    Plugin(Plugin),
    /// Keeps models with their schemas and their history in one SQLite file
    #[command(subcommand)]
    Repo(super::repository::Command),
    /// Merges the JSON reports of several runs, such as the shards of a batch
    #[command(after_help = "Example:\n  stepflow report shard-*.json --out report.html")]
    Report {
        #[arg(required = true, value_name = "REPORT")]
        reports: Vec<PathBuf>,
        /// Writes the merged report: a page if the name ends in .html, else JSON
        #[arg(long, short, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Prints the default settings, with what they mean
    Config {
        /// Prints where your own config.toml belongs instead
        #[arg(long)]
        path: bool,
    },
    /// Prints the completions for a shell
    #[command(after_help = "Example:\n  stepflow completions bash > \
             ~/.local/share/bash-completion/completions/stepflow")]
    Completions { shell: clap_complete::Shell },
    /// Writes the manual pages into a folder
    #[command(after_help = "Example:\n  stepflow man ~/.local/share/man/man1")]
    Man { folder: PathBuf },
}

#[derive(Args)]
pub struct PipelineFile {
    pub pipeline: PathBuf,
    /// Gives a value to one of the pipeline's [params]
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    pub set: Vec<(String, String)>,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub file: PipelineFile,
    #[command(flatten)]
    pub losses: Losses,
    /// Skips the jobs that an earlier run has done, if nothing has changed since
    #[arg(long)]
    pub resume: bool,
    /// Runs only the Kth of N parts of the jobs, from 1
    #[arg(long, value_name = "K/N", value_parser = part_of_parts)]
    pub shard: Option<(u64, u64)>,
}

#[derive(Args)]
pub struct Losses {
    /// Writes what happened and what was lost: a page if the name ends in .html, else JSON
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Makes any loss a failure
    #[arg(long)]
    pub strict: bool,
    /// Converts what is whole in a damaged file, and reports the rest as lost
    #[arg(long)]
    pub recover: bool,
}

#[derive(Args)]
pub struct Convert {
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    #[command(flatten)]
    pub destination: Destination,
    /// Prints the route as a pipeline file, and converts nothing
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub losses: Losses,
}

#[derive(Args)]
pub struct Destination {
    /// Its extension chooses the format
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// A target of the config (ap202, kcds, sxf, dxf-step), or a schema
    #[arg(long, value_name = "TARGET")]
    pub to: Option<String>,
    /// An EXPRESS-X file, or the name of a built-in mapping, that the route must take
    #[arg(long, value_name = "FILE")]
    pub mapping: Vec<String>,
}

#[derive(Args)]
pub struct Info {
    pub file: PathBuf,
    /// Prints the result as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Validate {
    #[command(flatten)]
    pub subject: Info,
    /// The levels to check [default: all]
    #[arg(long, value_name = "LEVELS", value_delimiter = ',')]
    pub only: Vec<Level>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Level {
    Syntax,
    Structure,
    Rules,
}

#[derive(Subcommand)]
pub enum Schema {
    /// Lists the schemas and mappings that stepflow knows
    List,
    /// Shows a schema, or one of its entities or types
    #[command(after_help = "\
Examples:
  stepflow schema show ifc4 IfcWall
  stepflow schema show drawing-to-ap202 --source > mine.xpx")]
    Show {
        /// The name of a schema or a mapping, or an EXPRESS file
        name: String,
        /// An entity, with its inherited attributes in file order, or a type
        entity: Option<String>,
        /// Prints the text of its file
        #[arg(long, conflicts_with = "entity")]
        source: bool,
    },
    /// Finds the faults in EXPRESS and EXPRESS-X files
    #[command(after_help = "Example:\n  stepflow schema check port.exp mappings/")]
    Check {
        /// Files or folders
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        #[command(flatten)]
        search: SearchPath,
    },
    /// Prints a schema with all that it imports, as one self-contained schema
    #[command(after_help = "Example:\n  stepflow schema longform protocol.exp --path modules -o \
             protocol_lf.exp")]
    Longform(Rendering),
    /// Draws a schema, a module or the neighbourhood of an entity in EXPRESS-G, as SVG
    #[command(after_help = "Example:\n  stepflow schema diagram ifc4 IfcWall -o wall.svg")]
    Diagram {
        #[command(flatten)]
        rendering: Rendering,
        entity: Option<String>,
    },
    /// Installs schemas, with the modules that they import, for later runs
    Add {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        search: SearchPath,
    },
    /// Removes a schema that was installed
    Remove { name: String },
}

#[derive(Args)]
pub struct Rendering {
    /// The name of a schema, or an EXPRESS file
    pub name: String,
    #[command(flatten)]
    pub search: SearchPath,
    /// Writes to this file instead of printing
    #[arg(long, short, value_name = "FILE")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct SearchPath {
    /// A folder with the modules that are imported
    #[arg(long = "path", value_name = "DIR")]
    pub folders: Vec<PathBuf>,
}

#[derive(Subcommand)]
pub enum Plugin {
    /// Lists the plugins, with what each takes and makes
    List {
        /// Prints the result as JSON
        #[arg(long)]
        json: bool,
    },
    /// Shows a plugin with its options
    Show {
        /// Its name or its file
        name: String,
        /// Prints the result as JSON
        #[arg(long)]
        json: bool,
    },
    /// Makes a small working plugin project, in a new folder
    #[command(after_help = "Example:\n  stepflow plugin new levels --role reader")]
    New {
        /// Lower-case letters, digits and hyphens
        name: String,
        #[arg(long)]
        role: Role,
        #[arg(long, default_value = "rust")]
        lang: Language,
    },
    /// Builds a plugin project into NAME.wasm, with cargo or componentize-py
    Build {
        #[arg(default_value = ".")]
        folder: PathBuf,
        /// Builds a shared library for this machine instead
        #[arg(long)]
        native: bool,
    },
    /// Tests a plugin: its description, and what it does with whole and cut-off samples
    #[command(after_help = "Example:\n  stepflow plugin test levels.wasm samples")]
    Test {
        /// Its name or its file
        name: String,
        /// Files or folders that it reads, or that lead to a model that it takes
        #[arg(default_value = "samples", value_name = "SAMPLE")]
        samples: Vec<PathBuf>,
    },
    /// Installs a plugin for later runs
    Add {
        file: PathBuf,
        /// Lets it take the place of a plugin with the same name
        #[arg(long)]
        replace: bool,
    },
    /// Removes a plugin that was installed
    Remove { name: String },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Role {
    Reader,
    Mapper,
    Checker,
    Writer,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Language {
    Rust,
    Python,
}

/// As the user writes it.
pub fn word(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}

impl Arguments {
    /// Of a list option that stands on both sides of a command's name, clap would keep only the
    /// later values. So the common options are first moved behind the names.
    pub fn from_environment() -> Self {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        let (mut command, mut names) = (Self::command(), 1);
        let common = Common::augment_args(clap::Command::new("")).allow_external_subcommands(true);
        while let Ok(leading) = common.clone().try_get_matches_from(words.iter().skip(names - 1))
            && let Some((name, rest)) = leading.subcommand()
            && let Some(inner) = command.find_subcommand(name).cloned()
        {
            let after_name = words.len() - rest.get_raw("").map_or(0, |rest| rest.len());
            words[names..after_name].rotate_right(1);
            (command, names) = (inner, names + 1);
        }
        Self::parse_from(words)
    }
}

impl Common {
    pub fn settings(&self) -> Settings {
        Settings {
            config: self.config.clone(),
            jobs: self.jobs,
            schemas: self.schema.clone(),
            plugins: self.plugin.clone(),
            options: self.with.clone(),
            allow_native: self.allow_native,
            ..Settings::default()
        }
    }
}

impl Losses {
    pub fn applied_to(&self, settings: Settings) -> Settings {
        Settings { strict: self.strict, recover: self.recover, ..settings }
    }
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    Ok((name.into(), value.into()))
}

fn part_of_parts(text: &str) -> Result<(u64, u64), &'static str> {
    let numbers = text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
    numbers
        .filter(|(part, parts)| (1..=*parts).contains(part))
        .ok_or("write K/N, with K from 1 to N")
}
