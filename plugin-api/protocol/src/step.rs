use std::ops::Range;

use crate::RoleKind;

data! {
    /// What the host calls a plugin for.
    #[derive(Copy, Eq)]
    pub enum Entry {
        Describe,
        Prepare(RoleKind),
        Identify,
        Run(RoleKind),
    }

    /// How a reader treats a faulty file.
    #[derive(Copy, Default, Eq)]
    pub enum Tolerance {
        /// Whatever the format's standard forbids is an error. `stepflow validate` reads so.
        Strict,
        /// What has one clear meaning is read, with a warning or a note.
        #[default]
        Lenient,
        /// What cannot be read is left out, as a loss. `--recover` asks for this.
        Recover,
    }

    /// A piece of a step's work. The plugin gives the fields their meaning.
    #[derive(Default, Eq)]
    pub struct Shard {
        pub range: Range<u64>,
        pub data: Vec<u8>,
    }

    /// Instances that are the rows of a spreadsheet. The line of each one's origin is its row.
    #[derive(Eq)]
    pub struct SheetLayout {
        /// `None` if the file has no other.
        pub name: Option<String>,
        /// The numbers of the instances.
        pub instances: Range<u64>,
        /// For each value of a row.
        pub columns: Vec<Option<SheetColumn>>,
    }

    #[derive(Eq)]
    pub struct SheetColumn {
        /// Such as `C`.
        pub letters: String,
        pub header: String,
    }

    #[derive(Eq)]
    pub struct KnownSchema {
        pub name: String,
        /// Whether it was given to this run, rather than built in or installed.
        pub given: bool,
    }

    /// A diagnostic or a loss of an earlier step, with its repeats.
    #[derive(Eq)]
    pub struct Finding {
        pub kind: FindingKind,
        /// A diagnostic's code, or what was lost.
        pub subject: String,
        /// A diagnostic's message, or the reason of a loss.
        pub text: String,
        pub count: u64,
        /// The first few.
        pub sites: Vec<Site>,
    }

    #[derive(Copy, Eq)]
    pub enum FindingKind {
        Note,
        Warning,
        Dropped,
        Approximated,
    }

    #[derive(Eq)]
    pub struct Site {
        /// In the job's input file.
        pub line: Option<u64>,
        /// The first few instances of this step's input that stem from the same place.
        pub instances: Vec<u64>,
    }

    /// A face of a font on the user's machine.
    #[derive(Eq)]
    pub struct Font {
        pub family: String,
        /// A TrueType or OpenType file or collection.
        pub bytes: Vec<u8>,
        /// Which face of a collection.
        pub index: u32,
    }
}
