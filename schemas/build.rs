//! Lists the schemas and mappings of this folder, so that adding a file is enough.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=.");
    let mut paths = Vec::new();
    collect(Path::new("."), &mut paths)?;
    paths.sort();
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("set by cargo"));
    for extension in ["exp", "xpx"] {
        let chosen = paths.iter().filter(|path| path.extension().is_some_and(|e| e == extension));
        let entries: String = chosen.map(|path| entry(path)).collect();
        fs::write(out.join(format!("{extension}.rs")), format!("&[{entries}]"))?;
    }
    Ok(())
}

fn collect(folder: &Path, paths: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() { collect(&path, paths)? } else { paths.push(path) }
    }
    Ok(())
}

fn entry(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    // A schema goes by its own spelling, as it would if a user gave the file.
    let source = fs::read_to_string(path).unwrap_or_default();
    let mut declared =
        source.lines().filter_map(|it| it.strip_prefix("SCHEMA ")?.strip_suffix(';'));
    let name = declared.find(|name| name.eq_ignore_ascii_case(&stem)).unwrap_or(&stem);
    let path = path.to_string_lossy().replace('\\', "/");
    let path = path.trim_start_matches("./");
    let text = format!(r#"include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?}))"#);
    format!("File {{ path: {path:?}, name: {name:?}, text: {text} }},")
}
