//! What a web page holds. What it does is tested in a browser, by `plugins/html/page/test`.

use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::read::ZlibDecoder;
use serde_json::{Value, json};

use crate::exchange::exchange_file;
use crate::harness::Folder;

const HOSTILE: &str = "</script><img src=x onerror=alert(1)>";

fn page(folder: &Folder, input_and_options: &str) -> String {
    folder.run(&format!("convert {input_and_options} page.html")).succeeds();
    folder.read("page.html")
}

#[track_caller]
fn chunk(page: &str, name: &str) -> Value {
    let (_, rest) = page.split_once(&format!("id=\"chunk-{name}\">")).expect("the chunk is there");
    let packed = BASE64_STANDARD.decode(rest.split_once('<').unwrap().0).unwrap();
    let mut text = String::new();
    ZlibDecoder::new(&packed[..]).read_to_string(&mut text).unwrap();
    serde_json::from_str(&text).unwrap()
}

fn with_step_file(data: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.stp", exchange_file("NOT_KNOWN", data));
    folder
}

#[test]
fn a_building_model_brings_its_vendors_attributes_and_the_licence_of_three_js() {
    let page = page(&Folder::with_example("port"), "quay.ifc --schema ifc4x3_port.exp");
    let items = chunk(&page, "items-0");
    let caisson = items.as_array().unwrap().iter().find(|item| item["name"] == "케이슨 3").unwrap();
    assert_eq!(caisson["attributes"]["TowingDraught"], 8.6);
    assert!(page.contains("three.js authors"));
}

#[test]
fn a_drawing_brings_its_model_space_and_its_sheet_but_not_three_js() {
    let page = page(&Folder::with_example("drawing-to-step"), "plan.dxf");
    let spaces = &chunk(&page, "drawing")["spaces"];
    assert_eq!(spaces[0], json!({ "sheet": null, "unit": "millimetre" }));
    assert!(spaces[1]["sheet"].is_string());
    assert!(!page.contains("three.js"));
}

#[test]
fn options_set_the_title_and_ask_for_the_instance_browser() {
    let options = "plan.dxf --with html.title=Plan --with html.viewer=instances";
    let page = page(&Folder::with_example("drawing-to-step"), options);
    assert_eq!(chunk(&page, "manifest")["title"], "Plan");
    assert_eq!(chunk(&page, "instances")["schema"], "drawing");
    assert!(!page.contains("id=\"chunk-drawing\""));
}

#[test]
fn every_kind_of_value_is_kept_without_a_schema() {
    let folder = with_step_file("#5=A($,*,.T.,9007199254740993,(1,2.5),SIZE(2.),#9);#9=B();");
    let values = json!([
        null, { "token": "*" }, { "token": ".T." }, { "token": "9007199254740993" }, [1, 2.5],
        { "type": "SIZE", "value": 2.0 }, { "step": 4 },
    ]);
    assert_eq!(chunk(&page(&folder, "a.stp"), "instances-0"), json!([[values, []], [[], [-4]]]));
}

#[test]
fn no_text_of_the_model_reaches_the_markup() {
    let page = page(&with_step_file(&format!("#1=A('{HOSTILE}');")), "a.stp");
    assert!(!page.contains("<img"));
    assert_eq!(chunk(&page, "instances-0")[0][0][0], HOSTILE);
}
