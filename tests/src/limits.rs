//! Each limit of `config.toml`, passed under a cap on memory and time. Those on what a plugin may
//! take are in `sandbox`.

use std::collections::BTreeSet;

use crate::batches::{batch, outcomes};
use crate::drawings::dxf_file;
use crate::exchange::exchange_file;
use crate::harness::{Folder, Run};
use crate::ifc::sample::{Sample, WALL};
use crate::inputs::{gzipped, zipped};

const PICTURES: [&str; 3] = ["svg", "pdf", "html"];

fn drawing(sections: &str, output: &str) -> Run {
    let folder = Folder::new().capped();
    folder.write("a.dxf", dxf_file(sections)).run(&format!("convert a.dxf out.{output}"))
}

/// Each block `bN` has the one before it twice.
fn tower(storeys: u32, insert: &str) -> String {
    let storey = |n: u32| {
        format!("0 BLOCK, 2 b{n}, 0 INSERT, 2 b{0}, 0 INSERT, 2 b{0}, 10 1, 0 ENDBLK", n - 1)
    };
    let storeys: Vec<_> = (1..=storeys).map(storey).collect();
    format!(
        "BLOCKS, 0 BLOCK, 2 b0, 0 POINT, 0 ENDBLK, {} | ENTITIES, 0 INSERT, {insert}",
        storeys.join(", ")
    )
}

#[test]
fn the_config_has_each_limit_of_a_plugin_with_its_default() {
    let folder = Folder::new();
    let config = folder.run("config").stdout;
    let tables = config.lines().filter_map(|line| line.strip_prefix("# ")?.split_once(" = { "));
    let stated: BTreeSet<_> = tables
        .flat_map(|(plugin, table)| {
            let limits = table.trim_end_matches(" }").split(", ");
            limits.map(move |limit| format!("{plugin}.{}", limit.replace('_', "")))
        })
        .collect();
    let mut declared = BTreeSet::new();
    for plugin in folder.run("plugin list --json").json().as_array().unwrap() {
        let roles = plugin["roles"].as_array().unwrap();
        for option in roles.iter().flat_map(|role| role["options"].as_array().unwrap()) {
            let [plugin, name] = [plugin, option].map(|it| it["name"].as_str().unwrap());
            if name.starts_with("max-") || name.ends_with("-budget") {
                declared.insert(format!("{plugin}.{name} = {}", option["default"]["integer"]));
            }
        }
    }
    assert_eq!(Vec::from_iter(stated.symmetric_difference(&declared)), [""; 0]);
}

#[test]
fn the_size_of_an_input_and_of_what_it_unpacks_to() {
    let (folder, spaces) = (Folder::new().capped(), vec![b' '; 9_000_000]);
    folder.write("limits.toml", "[limits]\ninput-size = '500 KB'\nunpacked-size = '1 MB'");
    for (bytes, limit) in [
        (spaces[..600_000].to_vec(), "`limits.input-size`"),
        (gzipped(&spaces), "`limits.unpacked-size`"),
        (gzipped(&zipped(&[("a.dxf", &spaces)])), "`limits.unpacked-size`"),
    ] {
        folder.write("a.dxf", bytes).run("info a.dxf --config limits.toml").exits(1).says(limit);
    }
}

#[test]
fn with_no_room_in_the_batch_jobs_run_one_by_one() {
    let folder = batch(&["a", "b", "c"]).capped();
    folder.write("limits.toml", "limits.batch-memory = '1 B'");
    assert_eq!(outcomes(&folder, "--config limits.toml"), "done done done");
}

#[test]
fn blocks_and_arrays() {
    drawing(&tower(5000, "2 b5000"), "svg").exits(1).says("`max-nesting`");
    let tilted = tower(59, "2 b59, 210 0.6, 220 0, 230 0.8");
    drawing(&tilted, "svg").exits(1).says("`max-expansion`");
    for output in PICTURES {
        for insert in ["2 b59", "2 b0, 70 32767, 71 32767, 44 1, 45 1"] {
            drawing(&tower(59, insert), output).exits(1).says("`max-expansion`");
        }
    }
}

#[test]
fn hatch_lines() {
    let hatch = "0 HATCH, 2 FINE, 70 0, 91 1, 92 2, 72 0, 73 1, 93 3, 10 0, 20 0, 10 100, 20 0,
        10 0, 20 100, 97 0, 75 0, 76 1, 78 1, 53 0, 43 0, 44 0, 45 0, 46 0.2, 79 0, 98 0";
    for output in PICTURES {
        let output = format!("{output} --with {output}.max-hatch-lines=10000");
        drawing(&format!("ENTITIES, {}", [hatch; 300].join(", ")), &output)
            .succeeds()
            .says("`max-hatch-lines`");
    }
}

#[test]
fn the_geometry_of_an_element() {
    let placement = |n: u32| format!("#{}=IFCLOCALPLACEMENT(#{},#11);\n", n, n + 1);
    let chain: String = (1000..9000).map(placement).collect();
    let deep = format!("#10=IFCLOCALPLACEMENT(#1000,#11);\n{chain}#9000=IFCLOCALPLACEMENT($,#11);");
    let cut = "#21=IFCSHAPEREPRESENTATION(#5,'Body','CSG',(#30));
        #30=IFCBOOLEANRESULT(.DIFFERENCE.,#22,#31);
        #31=IFCSPHERE(#11,800.);";
    for (data, flags, limit) in [
        (deep.as_str(), "", "`max-nesting`"),
        (cut, "--with ifc-scene.max-points=100", "`max-points`"),
        (cut, "--with ifc-scene.max-boolean-steps=100", "`max-boolean-steps`"),
    ] {
        let folder = Sample::new(&format!("{WALL}\n{data}")).0.capped();
        folder.run(&format!("convert in.ifc out.glb {flags}")).succeeds().says(limit);
    }
}

#[test]
fn evaluation() {
    let folder = Folder::new().capped();
    folder.write("a.stp", exchange_file("S", "#1=A(1);"));
    let schema = |rest: &str| format!("SCHEMA s; ENTITY a; n : INTEGER; {rest} END_SCHEMA;");
    let mapping = |value: &str, rest: &str| {
        format!(
            "SCHEMA_MAP m; REFERENCE FROM s AS SOURCE; REFERENCE FROM t AS TARGET;
            MAP one AS y : b; FROM x : a; SELECT {value}; END_MAP; {rest} END_SCHEMA_MAP;"
        )
    };
    folder.write(
        "t.exp",
        "SCHEMA t; ENTITY b; n : OPTIONAL INTEGER; next : OPTIONAL b; END_ENTITY; END_SCHEMA;",
    );
    let map = |flags: &str| {
        folder.run(&format!(
            "convert a.stp b.stp --schema s.exp --schema t.exp --mapping m.xpx {flags}"
        ))
    };
    for (body, limit) in [
        ("RETURN (f(k + 1));", "`max-depth`"),
        ("REPEAT WHILE TRUE; k := k; END_REPEAT;", "`max-steps`"),
        ("REPEAT WHILE TRUE; w := w + w; END_REPEAT;", "`max-size`"),
    ] {
        let function = format!(
            "FUNCTION f(k : INTEGER) : INTEGER; LOCAL w : STRING := 'w'; END_LOCAL; \
             {body} END_FUNCTION;"
        );
        folder.write("s.exp", schema(&format!("WHERE ends : f(n) > 0; END_ENTITY; {function}")));
        folder
            .run("validate a.stp --schema s.exp --with validate.max-steps=5000000")
            .exits(1)
            .says(limit);
        folder
            .write("s.exp", schema("END_ENTITY;"))
            .write("m.xpx", mapping("y.n := f(x.n)", &function));
        map("").exits(1).says(limit);
    }
    let chain = "DEPENDENT_MAP link AS y : b; FROM k : INTEGER; SELECT y.next := link(k + 1); \
         END_DEPENDENT_MAP;";
    folder.write("m.xpx", mapping("y.next := link(1)", chain));
    map("--with express-x.max-calls=100000").exits(1).says("`max-calls`");
}

#[test]
fn an_instance() {
    let folder = Folder::new().capped();
    let endless = format!("#1=IFCPROJECT('{}", "x".repeat(3_000_000));
    for (name, plugin) in [("a.stp", "part21"), ("a.ifc", "ifc")] {
        folder.write(name, exchange_file("IFC4", &endless));
        let run = folder.run(&format!("info {name} --with {plugin}.max-instance-bytes=1000000"));
        run.exits(1).says("`max-instance-bytes`");
    }
}

#[test]
fn tables() {
    let folder = Folder::new().capped();
    folder
        .write("wide.csv", "a,".repeat(100_000))
        .run("info wide.csv")
        .exits(1)
        .says("`max-columns`");
    folder
        .write("a.csv", format!("a,b\n{}", "1,2\n".repeat(30_000)))
        .run("convert a.csv a.xlsx")
        .succeeds();
    for (file, limit) in [
        ("csv", "max-cells=1000"),
        ("xlsx", "max-cells=1000"),
        ("xlsx", "max-columns=1"),
        ("xlsx", "max-unpacked-bytes=1000000"),
    ] {
        let run = folder.run(&format!("info a.{file} --with {file}.{limit}"));
        run.exits(1).says(&format!("`{}`", limit.split_once('=').unwrap().0));
    }
}
