//! The schemas of tall buildings and their example, through the program.

use crate::harness::Folder;

/// As people type such files: a broken header, names in mixed case, integers for reals, and lines
/// that break anywhere.
const TYPED_BY_HAND: &str = "ISO-10303-21;
HEADER;
FILE_DESCRIPTION(($,));
FILE_NAME('Wind check','2019-11-2T7
:05:00+9:00','(Wind desk)'('Example Engineers
,Busan),$,$,');
FILE_SCHEMA(('Serviceability Evaluation'));
ENDSEC;
DATA;
#10=SBuilding_Factor(183,36,30,0.2,0.18,0.02,0.015,210,
31.5);
#20=Swind_Factor('C',0.72,1);
#30=AlongWind_NBCC('NBCC1995',0.00065,0.09,0.27,0.645,4,#10,#20);
#40=AcrossWind_NBCC('NBCC1995',41,$,#10);
ENDSEC;
END-ISO-10303-21;
";

fn tower() -> Folder {
    let folder = Folder::with_example("tall-building");
    folder.run("run pipeline.toml --strict").succeeds();
    folder
}

/// Each sheet as CSV, read without the example's schema, so that no column or sheet is passed over.
fn cells(folder: &Folder, workbook: &str) -> Vec<(String, String)> {
    let place = workbook.replace(['/', '.'], "-");
    folder.run(&format!("convert {workbook} {place}/sheet.csv --strict")).succeeds();
    let with_text = |name: String| (name.clone(), folder.read(&format!("{place}/{name}")));
    folder.names_in(&place).into_iter().map(with_text).collect()
}

#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "there is no {from}");
    text.replacen(from, to, 1)
}

#[test]
fn a_file_typed_by_hand_is_bound_by_its_name_and_written_clean() {
    let folder = Folder::new();
    folder.write("typed.stp", TYPED_BY_HAND).run("validate typed.stp").exits(1);
    let run = folder.run("convert typed.stp clean.stp").succeeds();
    run.says("warning[part21.header]").says("part21.lower-case").says("part21.integer-for-real");
    let clean = folder.read("clean.stp");
    for expected in [
        "FILE_NAME('Wind check','2019-11-02T07:05:00+09:00',",
        "FILE_SCHEMA(('SERVICEABILITY_EVALUATION'));",
        "#10=SBUILDING_FACTOR(183.,36.,30.,0.2,0.18,0.02,0.015,210.,31.5);",
        "#20=SWIND_FACTOR('C',0.72,1.);",
        "#30=ALONGWIND_NBCC('NBCC1995',0.00065,0.09,0.27,0.645,4.,#10,#20);",
        "#40=ACROSSWIND_NBCC('NBCC1995',41.,$,#10);",
    ] {
        assert!(clean.contains(expected), "no {expected} in:\n{clean}");
    }
    folder.run("validate clean.stp").succeeds().says("0 errors, 0 warnings");

    folder.run("convert clean.stp b.csv --with csv.entities=SBUILDING_Factor").succeeds();
    assert!(folder.read("b.csv").contains("H,W,D,nW,nD,betaW,betaD,rhoB,V"));
}

#[test]
fn the_workbook_comes_back_cell_for_cell() {
    let folder = tower();
    folder.run("run from-step.toml --strict").succeeds();
    let original = cells(&folder, "tower.xlsx");
    let rows: usize = original.iter().map(|(_, text)| text.lines().count() - 1).sum();
    // Sixteen sheets, and the list of them.
    assert_eq!((original.len(), rows), (17, 1072));
    assert_eq!(cells(&folder, "out/tower.xlsx"), original);
    assert_eq!(cells(&folder, "out/tower-from-step.xlsx"), original);
}

/// Going there and back would not show two columns that both mappings swap.
#[test]
fn each_cell_reaches_its_attribute() {
    let folder = tower();
    folder.run("validate out/tower.stp").succeeds().says("0 errors, 0 warnings");
    let model = folder.read("out/tower.stp");
    for (part, count) in [
        ("=SBUILDING_FACTOR(238.5,48.,42.,0.16,0.145,0.015,0.018,248.,25.);", 1),
        ("=SWIND_FACTOR('B',0.5,0.1);", 1),
        ("=ALONGWIND_NBCC('NBCC1995',0.00065,0.11,0.31,0.406,3.7,#", 1),
        ("=ACROSSWIND_NBCC('NBCC1995',36.7,3.7,#", 1),
        ("=CS_MATERIAL(1,74.5,0.000032,0.00052);", 1),
        ("=CS_GENERAL(60.,3650);", 1),
        ("=CS_ELEMENT(1,'1F',6.,#", 1),
        ("=CS_LOAD(1,'1F',.DD.,690.,35,#", 1),
        ("=REBAR(1,'D35',48);", 1),
        ("=MASS(1,2150000.,2150000.,2150000.,$,$,728850000.,#", 1),
        ("=MASS(", 60),
        ("=RELEASE('Pin',.F.,.F.,.F.,.F.,.T.,.T.);", 1),
        ("=ELT_NODE_CONNECTIVITY(", 608),
    ] {
        assert_eq!(model.matches(part).count(), count, "{part}");
    }
}

#[test]
fn the_data_sheet_has_every_storey() {
    let page = tower().read("out/tower.html");
    assert!(page.contains("<h1>Example Tower</h1>") && page.contains(">238.5<"));
    assert!(page.contains(">119,290,000<"), "the total mass");
    for storey in 1..=60 {
        assert_eq!(page.matches(&format!("<td>{storey}F</td>")).count(), 2, "{storey}");
    }
}

#[test]
fn values_that_cannot_be_break_a_rule() {
    let folder = tower();
    let model = folder.read("out/tower.stp");
    for (from, to, rule) in [
        ("FACTOR(238.5,", "FACTOR(0.,", "above_zero on SBUILDING_Factor.H"),
        ("0.145,0.015,", "0.145,1.5,", "from_0_to_below_1 on SBUILDING_Factor.betaW"),
        ("0.00052)", "520.)", "from_0_to_below_1 on CS_Material.Ds"),
        ("GENERAL(60.,", "GENERAL(101.,", "from_0_to_100 on CS_General.Rh"),
        ("MASS(1,2", "MASS(1,-2", "not_negative on Mass.mX"),
        ("'D35',48", "'D35',-48", "not_negative on Rebar.Nu"),
        ("37500.,0.2,", "37500.,0.6,", "Material.stable_solid"),
        ("-24.,0.,6.,", "-24.,0.,0.,", "Element.has_length"),
        ("NODE(101,", "NODE(100,", "Node.one_per_number"),
    ] {
        folder
            .write("bad.stp", edited(&model, from, to))
            .run("validate bad.stp")
            .exits(1)
            .says(rule);
    }
}

#[test]
fn a_row_that_names_nothing_is_refused_even_where_the_reference_is_optional() {
    let folder = Folder::with_example("tall-building");
    folder.run("convert tower.xlsx rows.stp --schema sheets.exp").succeeds();
    folder.write("rows.stp", edited(&folder.read("rows.stp"), "MASS(4,204,", "MASS(4,999,"));
    folder.run("convert rows.stp bad.xlsx --schema sheets.exp").succeeds();
    let run = folder.run("run pipeline.toml --set workbook=bad.xlsx").exits(1);
    run.says("node_is_listed").says("bad.xlsx:5");
    assert!(folder.names_in("out").is_empty());
}

#[test]
fn what_the_sheets_cannot_hold_is_not_lost_in_silence() {
    let folder = tower();
    let run_with = |instance: &str| {
        let more =
            edited(&folder.read("out/tower.stp"), "DATA;", &format!("DATA;#9000={instance};"));
        folder.write("more.stp", more).run("run from-step.toml --set model=more.stp")
    };
    run_with("SBUILDING_FACTOR(90.,$,$,$,$,$,$,$,$)").exits(1).says("one_building");
    run_with("SWIND_FACTOR('A',$,$)").succeeds().says("dropped 1 × SWIND_Factor");
    run_with("CS_GENERAL(40.,$)").succeeds().says("dropped 1 × CS_General");
}

#[test]
fn a_workbook_may_have_only_some_sheets() {
    let folder = Folder::with_example("tall-building");
    let wind = "--with xlsx.entities=building,across_wind";
    folder.run(&format!("convert tower.xlsx wind.xlsx --schema sheets.exp {wind}")).succeeds();
    folder.run("run pipeline.toml --strict --set workbook=wind.xlsx").succeeds();
    // The others come back with their headers alone.
    let filled = |workbook| {
        let mut sheets = cells(&folder, workbook);
        sheets.retain(|(name, text)| name != "sheet.csv" && text.lines().count() > 1);
        sheets
    };
    assert_eq!(filled("wind.xlsx").len(), 2);
    assert_eq!(filled("out/wind.xlsx"), filled("wind.xlsx"));
    let page = folder.read("out/wind.html");
    assert!(page.contains("Across the wind") && !page.contains("Masses"), "{page}");
}
