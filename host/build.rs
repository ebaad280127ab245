//! Lists the components of `bundled/`, each with its digest and its description.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs, io};

use sha2::{Digest, Sha256};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=bundled");
    // The program itself writes the descriptions, so it must build while one is missing.
    let mut descriptions: Vec<PathBuf> =
        fs::read_dir("bundled")?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    descriptions.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    descriptions.sort();
    let mut list = String::new();
    for path in descriptions {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let file = |extension| {
            format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/bundled/{name}.{extension}")"#)
        };
        let (component, description) = (file("wasm.gz"), file("json"));
        let digest = Sha256::digest(fs::read(path.with_extension("wasm.gz"))?);
        _ = write!(
            list,
            "Bundled {{ component: include_bytes!({component}), digest: \"{digest:x}\", \
             description: include_str!({description}) }},"
        );
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("set by cargo"));
    fs::write(out.join("bundled.rs"), format!("&[{list}]"))
}
