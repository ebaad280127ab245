//! A folder to work in, and the program to run there.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

/// A file of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

/// Where cargo puts the program: one folder above the test executables.
fn build_folder() -> PathBuf {
    env::current_exe().unwrap().ancestors().nth(2).unwrap().into()
}

fn program() -> PathBuf {
    let built = build_folder().join(format!("stepflow{}", env::consts::EXE_SUFFIX));
    let program = env::var_os("STEPFLOW").map_or(built, PathBuf::from);
    assert!(program.exists(), "{} is not built: test with `--workspace`", program.display());
    program
}

/// An empty folder, with settings of its own. Only the cache of compiled plugins is shared.
pub struct Folder {
    files: TempDir,
    home: TempDir,
    /// What a shell does before it becomes the program.
    prelude: Option<&'static str>,
}

/// What a run of the program left on its streams.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self { files: TempDir::new().unwrap(), home: TempDir::new().unwrap(), prelude: None }
    }

    /// Where there is a Unix shell, it runs these commands before it becomes the program.
    pub fn after(self, prelude: &'static str) -> Self {
        Self { prelude: cfg!(unix).then_some(prelude), ..self }
    }

    /// The program dies if it takes more than 1 GiB of memory, or 30 s of CPU time.
    pub fn capped(self) -> Self {
        // Each thread has a stack, which counts in full.
        fs::write(self.home.path().join("config.toml"), "jobs = 2").unwrap();
        self.after("ulimit -d 1048576; ulimit -t 30; export RAYON_NUM_THREADS=2")
    }

    /// With a copy of the files of `examples/NAME`.
    pub fn with_example(name: &str) -> Self {
        let folder = Self::new();
        copy_all(&in_repository("examples").join(name), folder.files.path());
        folder
    }

    /// With the plugin of `tests/unruly`, and a `pipeline.toml` that takes `in/` to `out/` through it.
    pub fn with_unruly() -> Self {
        let folder = Self::new();
        folder.write("unruly.wasm", fs::read(in_repository("tests/fixtures/unruly.wasm")).unwrap());
        folder.write("pipeline.toml", include_str!("../fixtures/unruly.toml"));
        folder
    }

    /// The names in a folder, hidden ones included, sorted.
    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The name and the bytes of each file in a folder.
    pub fn contents_of(&self, folder: &str) -> Vec<(String, Vec<u8>)> {
        let with_bytes = |name: String| (name.clone(), self.bytes(&format!("{folder}/{name}")));
        self.names_in(folder).into_iter().map(with_bytes).collect()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.files.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    #[track_caller]
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// The program with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(self.prelude.map_or(program(), |_| "sh".into()));
        if let Some(prelude) = self.prelude {
            command.args(["-ec", &format!("{prelude}; exec \"$@\""), "sh"]).arg(program());
        }
        command.args(arguments.split_whitespace()).current_dir(self.files.path());
        command.env("STEPFLOW_HOME", self.home.path());
        command.env("STEPFLOW_CACHE", build_folder().join("stepflow-test-cache"));
        command.env("SOURCE_DATE_EPOCH", "1700000000").env("NO_COLOR", "1");
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code().expect("the program was not killed"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that one of the streams has `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let said = format!("{}{}", self.stdout, self.stderr);
        assert!(said.contains(text), "expected {text:?} in:\n{said}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// Leaves out `out`, where a user may have run the example.
fn copy_all(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if !entry.path().is_dir() {
            fs::copy(entry.path(), target).unwrap();
        } else if entry.file_name() != "out" {
            copy_all(&entry.path(), &target);
        }
    }
}
