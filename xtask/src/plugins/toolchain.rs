//! Finds a way to compile for wasm on this machine.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

use crate::output_of;

pub const TARGET: &str = "wasm32-unknown-unknown";

/// The stack is for parsers and evaluators, which recurse up to their own limits.
pub const CODE_GENERATION: [&str; 2] =
    ["-Ctarget-feature=+simd128", "-Clink-arg=-zstack-size=8388608"];

const SYSTEM_RUSTC: &str = "/usr/bin/rustc";
const SYSTEM_CARGO: &str = "/usr/bin/cargo";

pub enum Toolchain {
    /// The toolchain that runs the xtask has the target's standard library.
    Current,
    /// Debian's compiler builds the standard library from its source, and rustup's linker links.
    System { library_source: PathBuf, linker: PathBuf },
}

impl Toolchain {
    pub fn find() -> Result<Self> {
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
        bail!(
            "cannot compile for {TARGET}. Run `rustup target add {TARGET}`, or on Debian \
             `apt-get install --no-install-recommends rustc-web cargo-web rust-web-src`"
        )
    }

    /// The core module of a package.
    pub fn build(&self, root: &Path, package: &str) -> Result<Vec<u8>> {
        // Cargo locks a target folder, and the xtask itself was built in the usual one.
        let target = env::var_os("CARGO_TARGET_DIR").map_or(root.join("target"), PathBuf::from);
        let target = target.join("plugins");
        let mut hidden = registry_folders();
        let mut cargo = match self {
            Self::Current => Command::new(env!("CARGO")),
            Self::System { library_source, linker } => {
                hidden.push((library_source.clone(), "rust"));
                let mut cargo = Command::new(SYSTEM_CARGO);
                cargo.arg("-Zbuild-std=std,panic_abort").env("RUSTC_BOOTSTRAP", "1");
                cargo.env("RUSTC", SYSTEM_RUSTC);
                cargo.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker);
                cargo
            }
        };
        let remaps =
            hidden.iter().map(|(from, to)| format!("--remap-path-prefix={}={to}", from.display()));
        let flags: Vec<_> = CODE_GENERATION.map(String::from).into_iter().chain(remaps).collect();
        output_of(
            (cargo.current_dir(root))
                .args(["rustc", "--lib", "--crate-type=cdylib", "--profile=plugin"])
                .args(["--target", TARGET, "--package", package])
                .env("CARGO_TARGET_DIR", &target)
                .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f")),
        )?;

        let file = target.join(TARGET).join(format!("plugin/{}.wasm", package.replace('-', "_")));
        let module = fs::read(&file).with_context(|| file.display().to_string())?;
        let text = String::from_utf8_lossy(&module);
        for folder in hidden.iter().map(|(folder, _)| folder.as_path()).chain([root]) {
            let folder = format!("{}/", folder.display());
            ensure!(!text.contains(&folder), "{package} contains the local path {folder}");
        }
        Ok(module)
    }
}

/// Panic messages name source files. These folders must not show in them.
fn registry_folders() -> Vec<(PathBuf, &'static str)> {
    let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from).unwrap_or_default();
    let registries = fs::read_dir(cargo_home.join("registry/src")).into_iter().flatten().flatten();
    let mut folders: Vec<_> = registries.map(|entry| (entry.path(), "crates")).collect();
    folders.sort();
    folders
}
