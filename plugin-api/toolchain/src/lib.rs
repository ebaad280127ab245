//! Finds a way to compile a plugin for wasm on this machine.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

pub const TARGET: &str = "wasm32-unknown-unknown";

/// Left to itself, the compiler makes an indirect jump of every `match`, even of one with two arms.
/// The stack is for parsers and evaluators, which recurse up to their own limits.
pub const CODE_GENERATION: [&str; 3] =
    ["-Ctarget-feature=+simd128", "-Cjump-tables=no", "-Clink-arg=-zstack-size=8388608"];

const SYSTEM_RUSTC: &str = "/usr/bin/rustc";
const SYSTEM_CARGO: &str = "/usr/bin/cargo";

pub enum Toolchain {
    /// The usual toolchain has the target's standard library.
    Current,
    /// Debian's compiler builds the standard library from its source, and rustup's linker links.
    System { library_source: PathBuf, linker: PathBuf },
}

impl Toolchain {
    pub fn find() -> io::Result<Self> {
        let print = |rustc: &str, what: &[&str]| {
            output_of(Command::new(rustc).arg("--print").args(what)).map(PathBuf::from)
        };
        if print("rustc", &["target-libdir", "--target", TARGET])?.exists() {
            return Ok(Self::Current);
        }
        if let Ok(sysroot) = print(SYSTEM_RUSTC, &["sysroot"])
            && let Ok(library_source) = sysroot.join("lib/rustlib/src/rust").canonicalize()
        {
            let linker = print("rustc", &["target-libdir"])?.with_file_name("bin").join("rust-lld");
            return Ok(Self::System { library_source, linker });
        }
        if output_of(Command::new("rustup").args(["target", "add", TARGET])).is_ok() {
            return Ok(Self::Current);
        }
        Err(io::Error::other(format!(
            "cannot compile for {TARGET}. Run `rustup target add {TARGET}`, or on Debian \
             `apt-get install --no-install-recommends rustc-web cargo-web rust-web-src`"
        )))
    }

    /// `cargo rustc`, for the library of a package as a core module.
    pub fn command(&self) -> Command {
        let mut cargo = match self {
            Self::Current => Command::new("cargo"),
            Self::System { linker, .. } => {
                let mut cargo = Command::new(SYSTEM_CARGO);
                cargo.arg("-Zbuild-std=std,panic_abort").env("RUSTC_BOOTSTRAP", "1");
                cargo.env("RUSTC", SYSTEM_RUSTC);
                cargo.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker);
                cargo
            }
        };
        let remap =
            |(from, to): (PathBuf, _)| format!("--remap-path-prefix={}={to}", from.display());
        let remaps = self.hidden_folders().into_iter().map(remap);
        let flags: Vec<_> = CODE_GENERATION.map(String::from).into_iter().chain(remaps).collect();
        cargo.args(["rustc", "--lib", "--crate-type=cdylib", "--target", TARGET]);
        cargo.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
        cargo
    }

    /// Panic messages name source files. These folders show there under the given names.
    pub fn hidden_folders(&self) -> Vec<(PathBuf, &'static str)> {
        let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from);
        let cargo_home =
            cargo_home.or_else(|| Some(env::home_dir()?.join(".cargo"))).unwrap_or_default();
        let registries =
            fs::read_dir(cargo_home.join("registry/src")).into_iter().flatten().flatten();
        let mut folders: Vec<_> = registries.map(|entry| (entry.path(), "crates")).collect();
        folders.sort();
        if let Self::System { library_source, .. } = self {
            folders.push((library_source.clone(), "rust"));
        }
        folders
    }
}

/// Runs a command to its end and gives what it printed. Its errors go to the terminal.
pub fn output_of(command: &mut Command) -> io::Result<String> {
    let program = Path::new(command.get_program()).display().to_string();
    let output = command.stderr(Stdio::inherit()).output();
    let output =
        output.map_err(|error| io::Error::other(format!("cannot start {program}: {error}")))?;
    if !output.status.success() {
        return Err(io::Error::other(format!("{program} failed: {}", output.status)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}
