//! The references of the manual say what the program does. `corpus/manual.py` runs its commands.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use walkdir::WalkDir;

use crate::exchange::exchange_file;
use crate::harness::{Folder, in_repository};

/// What tells the name of a file from a code.
const EXTENSIONS: [&str; 17] = [
    "csv", "db", "exp", "html", "json", "main", "md", "py", "rs", "sql", "stp", "toml", "ttf",
    "txt", "wasm", "xml", "xpx",
];

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let is_ours = |name: &Path| !["target", "node_modules"].iter().any(|it| name.ends_with(it));
    let entries = WalkDir::new(in_repository(folder)).into_iter();
    let paths = entries.filter_entry(|it| is_ours(it.path())).map(|it| it.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}

fn page(name: &str) -> String {
    fs::read_to_string(in_repository("docs").join(name)).unwrap()
}

fn quoted(text: &str) -> BTreeSet<String> {
    let prose: String = text.split("```").step_by(2).collect();
    prose.split('`').skip(1).step_by(2).map(String::from).collect()
}

fn section(text: &str, heading: &str) -> String {
    let (_, rest) = text.split_once(&format!("\n## {heading}\n")).expect(heading);
    rest.split("\n## ").next().unwrap().into()
}

/// One column of the bodies of all tables.
fn column(text: &str, index: usize) -> String {
    let rows = text.lines().filter(|line| line.starts_with('|'));
    rows.filter_map(|row| row.split('|').nth(index + 1)).collect()
}

fn is_code(text: &str) -> bool {
    let is_word = |word: &str| {
        word.starts_with(|it: char| it.is_ascii_lowercase())
            && word.bytes().all(|it| it.is_ascii_lowercase() || it.is_ascii_digit() || it == b'-')
    };
    text.split_once('.').is_some_and(|(a, b)| is_word(a) && is_word(b) && !EXTENSIONS.contains(&b))
}

#[track_caller]
fn assert_same(documented: &BTreeSet<String>, real: &BTreeSet<String>) {
    let missing: Vec<_> = real.difference(documented).collect();
    let outdated: Vec<_> = documented.difference(real).collect();
    assert!(
        missing.is_empty() && outdated.is_empty(),
        "missing {missing:?}, outdated {outdated:?}"
    );
}

#[test]
fn the_list_of_codes_is_that_of_the_sources() {
    let mut codes = BTreeSet::new();
    for path in files("", "rs") {
        let parts = path.strip_prefix(in_repository("")).unwrap();
        let has = |names: &[&str]| parts.iter().any(|part| names.iter().any(|name| part == *name));
        if has(&["src"]) && !has(&["examples", "fuzz", "tests", "tests.rs", "xtask"]) {
            let source = fs::read_to_string(path).unwrap();
            let lines = source.lines().take_while(|line| *line != "mod tests {");
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            let texts = code.flat_map(|line| line.split('"').skip(1));
            codes.extend(texts.filter(|it| is_code(it)).map(String::from));
        }
    }
    let python = include_str!("../../plugin-api/python/stepflow_plugin.py");
    codes.extend(python.split('"').filter(|it| is_code(it)).map(String::from));
    let mut documented = quoted(&column(&page("diagnostics.md"), 0));
    assert!(documented.remove("limit.KEY"));
    assert_same(&documented, &codes);
}

#[test]
fn the_fields_of_the_report_are_all_listed() {
    fn gather(value: &Value, fields: &mut BTreeSet<String>) {
        value.as_array().into_iter().flatten().for_each(|member| gather(member, fields));
        for (name, inner) in value.as_object().into_iter().flatten() {
            fields.insert(name.clone());
            if name != "counts" {
                gather(inner, fields);
            }
        }
    }
    let folder = Folder::new();
    folder.write(
        "in.dxf",
        "0\nSECTION\n2\nENTITIES\n0\nPOINT\n10\n1,5\n0\nPOINT\n10\n2,5\n0\n\
         3DSOLID\n0\nENDSEC\n0\nEOF\n",
    );
    folder.run("convert in.dxf out.svg --report report.json").succeeds();
    let mut fields = BTreeSet::new();
    gather(&folder.json("report.json"), &mut fields);
    let listed = quoted(&column(&section(&page("pipelines.md"), "The report"), 1));
    assert!(fields.len() > 25 && fields.is_subset(&listed), "{:?}", fields.difference(&listed));
}

#[test]
fn the_listed_fields_of_json_output_are_there() {
    let folder = Folder::new();
    folder.write("s.exp", "SCHEMA s; ENTITY a; n : INTEGER; WHERE n > 0; END_ENTITY; END_SCHEMA;");
    folder.write("a.stp", exchange_file("S", "#1=A(1);"));
    let json = |command| folder.run(&format!("{command} --schema s.exp --json")).json();
    let (judgement, plugin) = (json("validate a.stp"), json("plugin show obj"));
    let table = section(&page("pipelines.md"), "Output as JSON");
    for (row, object) in [
        ("`info`", &json("info a.stp")),
        ("`validate`", &judgement),
        ("its `counts`", &judgement["counts"]),
        ("`plugin list`", &json("plugin list")[0]),
        ("a role", &plugin["roles"][0]),
        ("an option", &plugin["roles"][0]["options"][0]),
    ] {
        let cell = table.lines().find_map(|it| it.strip_prefix(&format!("| {row} |"))).unwrap();
        let listed: String =
            cell.split(". ").next().unwrap().split(['(', ')']).step_by(2).collect();
        for field in quoted(&listed) {
            assert!(object.get(&field).is_some(), "{row}: {field}");
        }
    }
}

#[test]
fn the_keys_of_a_pipeline_are_all_listed() {
    let folder = Folder::new();
    folder.write(
        "pipeline.toml",
        "version = 1\nzzzz = 1\n[[step]]\nread = 'dxf'\npath = 'a'\nzzzz = 1\n",
    );
    let refusal = folder.run("check pipeline.toml").exits(2).stderr;
    let hints: String = refusal.lines().filter(|line| line.contains("help:")).collect();
    let tables = section(&page("pipelines.md"), "The pipeline file");
    let keys = quoted(&column(tables.split("| For ").next().unwrap(), 0));
    let keys = keys.iter().map(|key| key.trim_matches(['[', ']']).into()).collect();
    assert_same(&keys, &quoted(&hints));
}

#[test]
fn every_option_of_a_bundled_plugin_is_explained() {
    let pages = files("docs", "md").into_iter().map(|path| fs::read_to_string(path).unwrap());
    let named: BTreeSet<_> = pages.flat_map(|text| quoted(&text)).collect();
    let plugins = Folder::new().run("plugin list --json").succeeds().json();
    let roles = plugins.as_array().unwrap().iter().flat_map(|it| it["roles"].as_array().unwrap());
    let options = roles.flat_map(|role| role["options"].as_array().unwrap());
    let options: BTreeSet<String> = options.map(|it| it["name"].as_str().unwrap().into()).collect();
    assert!(options.len() > 30 && options.is_subset(&named), "{:?}", options.difference(&named));
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "")
    };
    for path in files("", "md") {
        let text = fs::read_to_string(&path).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, place) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_place = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == place)
            };
            assert!(target.exists() && (place.is_empty() || has_place()), "{path:?}: {link}");
        }
    }
}
