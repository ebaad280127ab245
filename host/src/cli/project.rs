//! `plugin new` and `plugin build`. The program carries the SDK, so a project needs no checkout.

use std::env::consts::DLL_EXTENSION;
use std::fmt::Display;
use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::Command;

use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_toolchain::{Toolchain, output_of};
use wit_component::ComponentEncoder;

use super::arguments::{Language, Role, word};
use super::console::print;
use crate::fault::cannot_read;
use crate::files::{Fingerprint, Staged, extension};
use crate::plugin::is_plain_name;

const SDK: &[u8] = include_bytes!("../../bundled/sdk.zip");
const WIT_IN_SDK: &str = "sdk/plugin-api/sdk/wit";
const PYTHON_IN_SDK: &str = "sdk/plugin-api/python";

/// Stands for the plugin's name in the templates, which are thus working code themselves.
const PLACEHOLDER: &str = "my-plugin";

macro_rules! template {
    ($($path:literal),+) => { include_str!(concat!("../../templates/", $($path),+)) };
}

macro_rules! for_role {
    ($role:expr, $folder:literal, $extension:literal) => {
        match $role {
            Role::Reader => template!($folder, "reader", $extension),
            Role::Mapper => template!($folder, "mapper", $extension),
            Role::Checker => template!($folder, "checker", $extension),
            Role::Writer => template!($folder, "writer", $extension),
        }
    };
}

pub fn create(name: &str, role: Role, language: Language) -> Result<()> {
    if !is_plain_name(name) {
        return Err(Diagnostic::error(
            "plugin.name",
            format!("`{name}` cannot be the name of a plugin"),
        )
        .hint("start with a letter, and use lower-case letters, digits and hyphens"));
    }
    let folder = Path::new(name);
    if folder.exists() {
        let error = Diagnostic::error("plugin.name", format!("`{name}` exists already"));
        return Err(error.hint("choose another name, or run this in another folder"));
    }
    let (own_files, test) = match language {
        Language::Rust => {
            let manifest = ("Cargo.toml", template!("rust/Cargo.toml.in"));
            (vec![manifest, ("src/lib.rs", for_role!(role, "rust/", ".rs"))], "cargo test")
        }
        Language::Python => {
            let manifest = ("pyproject.toml", template!("python/pyproject.toml.in"));
            let test = ("test_plugin.py", template!("python/test_plugin.py"));
            (
                vec![manifest, test, ("plugin.py", for_role!(role, "python/", ".py"))],
                "python3 -m unittest",
            )
        }
    };
    let sample = match role {
        Role::Reader => ("samples/site.my-plugin", template!("site.txt")),
        _ => ("samples/site.stp", template!("site.stp")),
    };
    let usage = match role {
        Role::Reader => "stepflow convert samples/site.my-plugin site.stp",
        Role::Writer => "stepflow convert samples/site.stp site.my-plugin",
        Role::Mapper | Role::Checker => "stepflow run pipeline.toml",
    };
    let shared = [
        sample,
        ("survey.exp", template!("survey.exp")),
        ("pipeline.toml", for_role!(role, "pipelines/", ".toml")),
        ("README.md", template!("README.md.in")),
        (".gitignore", "/sdk\n/target\n/out\n/*.wasm\n__pycache__\n"),
    ];
    for (path, text) in own_files.into_iter().chain(shared) {
        let text =
            text.replace("{usage}", usage).replace("{test}", test).replace("{role}", &word(role));
        Staged::write_whole(
            &folder.join(path.replace(PLACEHOLDER, name)),
            text.replace(PLACEHOLDER, name),
        )?;
    }
    provide_sdk(folder)?;
    print(format_args!("made {name}/. Next: `cd {name}`, then `stepflow plugin build`"));
    Ok(())
}

pub fn build(folder: &Path, native: bool) -> Result<()> {
    let (is_rust, is_python) =
        (folder.join("Cargo.toml").exists(), folder.join("pyproject.toml").exists());
    if !is_rust && (native || !is_python) {
        let kind = if native { "Rust plugin" } else { "plugin" };
        let message = format!("`{}` is not the folder of a {kind} project", folder.display());
        return Err(
            Diagnostic::error("plugin.build", message).hint("`stepflow plugin new` makes one")
        );
    }
    provide_sdk(folder)?;
    let file = if is_rust { build_rust(folder, native)? } else { build_python(folder)? };
    print(format_args!("built {}", file.strip_prefix(".").unwrap_or(&file).display()));
    Ok(())
}

/// Writes `sdk/`, unless it is this program's already: new files would have all built again.
fn provide_sdk(folder: &Path) -> Result<()> {
    let sdk = folder.join("sdk");
    let schemas = stepflow_schemas::SCHEMAS.iter();
    let digest =
        schemas.clone().fold(Fingerprint::default().and(SDK), |all, it| all.and(it.text)).finish();
    let stamp = sdk.join("digest");
    if fs::read_to_string(&stamp).is_ok_and(|found| found == digest) {
        return Ok(());
    }
    zip::ZipArchive::new(Cursor::new(SDK))
        .and_then(|mut archive| archive.extract(&sdk))
        .map_err(failed)?;
    for schema in schemas {
        Staged::write_whole(&sdk.join(format!("schemas/{}.exp", schema.name)), schema.text)?;
    }
    Staged::write_whole(&stamp, digest)
}

fn build_rust(folder: &Path, native: bool) -> Result<PathBuf> {
    let name = manifest_entry(&folder.join("Cargo.toml"), &["package", "name"])?.concat();
    let (mut cargo, kind) = match native {
        false => (Toolchain::find().map_err(failed)?.command(), "wasm"),
        true => (Command::new("cargo"), DLL_EXTENSION),
    };
    if native {
        cargo.args(["rustc", "--lib", "--crate-type=cdylib", "--features=stepflow-plugin/native"]);
    }
    cargo.current_dir(folder).args(["--release", "--message-format=json-render-diagnostics"]);
    let messages = output_of(&mut cargo).map_err(failed)?;
    let messages = messages.lines().flat_map(serde_json::from_str::<serde_json::Value>);
    let mut artifacts =
        messages.filter_map(|message| Some(PathBuf::from(message["filenames"][0].as_str()?)));
    let built = artifacts.rfind(|file| extension(file) == kind);
    let built = built.ok_or_else(|| failed("cargo has made no library"))?;

    let mut bytes = fs::read(&built).map_err(|error| cannot_read(&built, &error))?;
    if !native {
        bytes = ComponentEncoder::default()
            .module(&bytes)
            .and_then(|it| it.validate(true).encode())
            .map_err(failed)?;
    }
    let file = folder.join(format!("{name}.{kind}"));
    Staged::write_whole(&file, bytes).map(|()| file)
}

fn build_python(folder: &Path) -> Result<PathBuf> {
    let manifest = folder.join("pyproject.toml");
    let file = format!("{}.wasm", manifest_entry(&manifest, &["project", "name"])?.concat());
    let roles = manifest_entry(&manifest, &["tool", "stepflow", "roles"])?;
    let mut tool = Command::new("componentize-py");
    tool.current_dir(folder).args(["--quiet", "--wit-path", WIT_IN_SDK]);
    tool.args(roles.iter().map(|role| format!("--world={role}-plugin")));
    tool.args(["componentize", "-p", ".", "-p", PYTHON_IN_SDK, "plugin", "-o", &file]);
    output_of(&mut tool)
        .map_err(|error| failed(error).hint("it needs `pip install componentize-py`"))?;
    Ok(folder.join(file))
}

/// A text, or a list of texts.
fn manifest_entry(path: &Path, keys: &[&str]) -> Result<Vec<String>> {
    let text = fs::read_to_string(path).map_err(|error| cannot_read(path, &error))?;
    let root = toml::Value::Table(text.parse().map_err(failed)?);
    let value = keys.iter().try_fold(&root, |table, key| table.get(key));
    let value =
        value.ok_or_else(|| failed(format!("{} has no `{}`", path.display(), keys.join("."))))?;
    let members = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    Ok(members.iter().filter_map(|member| member.as_str().map(String::from)).collect())
}

fn failed(cause: impl Display) -> Diagnostic {
    Diagnostic::error("plugin.build", format!("cannot build the plugin: {cause:#}"))
}
