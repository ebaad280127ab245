//! The command line of `repo`. The doc comments are its help.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use crate::cli::arguments::{Destination, Losses};

#[derive(Subcommand)]
pub enum Command {
    /// Stores a file as the next revision of a model; the repository is made on first use
    #[command(after_help = "\
Examples:
  stepflow repo import site.db house.ifc
  stepflow repo import site.db inspections.stp --name register --merge -m 'Spring round'")]
    Import(Import),
    /// Lists the models, each with its latest revision
    List {
        /// The SQLite file
        #[arg(value_name = "DB")]
        repository: PathBuf,
        #[command(flatten)]
        form: Form,
    },
    /// Writes a model to a file, by any route of `convert`
    #[command(after_help = "Example:\n  stepflow repo export site.db house old.ifc --revision 1")]
    Export(Export),
    /// Lists the revisions of a model
    History {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        form: Form,
    },
    /// Shows the instances that were added, changed and removed between two revisions
    #[command(after_help = "Example:\n  stepflow repo diff site.db house 1 3")]
    Diff(Diff),
    /// Shows the instances of an entity for which an EXPRESS condition is true
    #[command(after_help = "\
Examples:
  stepflow repo query site.db register facility \"id = 'BR-001'\"
  stepflow repo query site.db house IfcDoor 'OverallWidth < 0.8' --json")]
    Query(Query),
}

#[derive(Args)]
pub struct Model {
    /// The SQLite file
    #[arg(value_name = "DB")]
    pub repository: PathBuf,
    /// The name of the model
    pub name: String,
}

#[derive(Args)]
pub struct Revision {
    #[command(flatten)]
    pub model: Model,
    /// The revision, from 1 [default: the latest]
    #[arg(long, value_name = "N")]
    pub revision: Option<i64>,
}

#[derive(Args)]
pub struct Form {
    /// Prints the result as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Import {
    /// The SQLite file
    #[arg(value_name = "DB")]
    pub repository: PathBuf,
    /// Any file that a plugin reads
    pub file: PathBuf,
    /// The name of the model [default: that of the file, without its extension]
    #[arg(long)]
    pub name: Option<String>,
    /// Adds the file to the stored model, by the schema's UNIQUE keys, instead of replacing it
    #[arg(long)]
    pub merge: bool,
    /// A remark for the history
    #[arg(long, short, value_name = "TEXT")]
    pub message: Option<String>,
    #[command(flatten)]
    pub losses: Losses,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub subject: Revision,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub losses: Losses,
}

#[derive(Args)]
pub struct Diff {
    #[command(flatten)]
    pub model: Model,
    /// The earlier revision [default: the one before the latest]
    pub from: Option<i64>,
    /// The later revision [default: the latest]
    pub to: Option<i64>,
    #[command(flatten)]
    pub form: Form,
}

#[derive(Args)]
pub struct Query {
    #[command(flatten)]
    pub subject: Revision,
    /// The instances of its subtypes count too
    pub entity: String,
    /// As in a WHERE rule of the entity [default: all instances]
    pub condition: Option<String>,
    #[command(flatten)]
    pub form: Form,
}
