//! The modules, their long form, their diagrams and their rules.

use std::fs;

use super::{edit, example};
use crate::harness::{Folder, in_repository};

#[test]
fn the_long_forms_pass_the_check_and_take_the_same_file() {
    let folder = example();
    for name in ["ap241", "ap241_with_bridges"] {
        folder.run(&format!("schema longform {name} -o {name}.exp")).succeeds();
        folder.run(&format!("schema check {name}.exp")).succeeds().says("0 errors, 0 warnings");
    }
    assert!(!folder.read("ap241.exp").to_lowercase().contains("bridge"));
    folder.run("run pipeline.toml").succeeds();
    folder.run("validate out/register.stp --schema ap241_with_bridges.exp").succeeds();
}

#[test]
fn the_diagrams_of_the_manual_are_those_of_the_modules() {
    let folder = Folder::new();
    folder.run("schema longform ap241 -o long.exp").succeeds();
    for (schema, image) in [("long.exp", "ap241.svg"), ("aec_civil_item", "ap241-civil-item.svg")] {
        folder.run(&format!("schema diagram {schema} -o {image}")).succeeds();
        let shown = fs::read_to_string(in_repository("docs/images").join(image)).unwrap();
        assert!(folder.read(image) == shown, "docs/images/{image} is out of date");
    }
}

const PIT: &str = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','2026-01-01T00:00:00',(''),(''),'','','');FILE_SCHEMA(('AP241'));ENDSEC;DATA;
#1=FACILITY('F',$,$);
#2=PRODUCT_VERSION('1',$,#1);
#3=VIEW_DEFINITION_CONTEXT('drainage','maintenance',$);
#4=PIT('F',$,$,#3,(),#2,#6,$,#7,$,$,$,$,15.);
#5=CLASSIFICATION_SYSTEM('ours',$);
#6=FACILITY_CLASS(#5,'1','sumps',$);
#7=ADDRESS($,$,$,$,'Sample Town',$,$,$,$,$,$,$,$,$);
#8=ACTIVITY_METHOD('routine',$,$,'inspection');
#9=INSPECTION('I','first',$,#8,10.,'KRW',$,$);
#10=APPLIED_ACTIVITY_ASSIGNMENT(#9,(#1),'subject');
#11=CALENDAR_DATE(2000,2,29);
#12=DATE_OR_DATE_TIME_ASSIGNMENT(#11,'start',(#9));
#13=CALENDAR_DATE(2000,3,1);
#14=DATE_OR_DATE_TIME_ASSIGNMENT(#13,'end',(#9));
ENDSEC;END-ISO-10303-21;";

#[test]
fn each_rule_finds_its_fault() {
    let folder = Folder::new();
    folder.write("pit.stp", PIT).run("validate pit.stp").succeeds();
    for (old, new, finding) in [
        ("2000,2,29", "1900,2,29", "Calendar_date.day_exists"),
        ("2000,3,1", "2000,1,31", "ends_after_it_starts"),
        ("'start'", "'planned'", "is_dated"),
        ("'end'", "'start'", "Date_or_date_time_assignment.by_role"),
        ("10.,'KRW'", "10.,$", "cost_has_a_currency"),
        ("'KRW'", "'won'", "three_capitals"),
        ("'sumps',$", "'sumps',#6", "not_its_own_ancestor"),
        ("'Sample Town'", "$", "leads_somewhere"),
        ("#1=FACILITY", "#1=COMPONENT", "defines_a_facility"),
        ("#3,()", "#3,(#3)", "contexts_differ"),
        ("(#1),'subject'", "(#7),'subject'", "Applied_activity_assignment.items"),
    ] {
        edit(folder.write("pit.stp", PIT), "pit.stp", old, new);
        folder.run("validate pit.stp").exits(1).says(finding);
    }
}
