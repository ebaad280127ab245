//! One sample of each kind of file, saved again in each of the forms that people have them in.

use std::fs;

use encoding_rs::{EUC_KR, Encoding, SHIFT_JIS};

use crate::exchange::exchange_file;
use crate::harness::{Folder, Run};
use crate::inputs::{gzipped, zipped};

/// Each sample has `@` where these words go.
const LANGUAGES: [(&str, &Encoding); 2] = [("지하 주차장", EUC_KR), ("一階平面図 表示", SHIFT_JIS)];
const RUBBISH: &[u8] = b"\n\xFF\xFE\x07 junk \x80\x81\0\x03";

struct Form {
    title: &'static str,
    name: String,
    bytes: Vec<u8>,
}

struct Sample {
    extension: &'static str,
    /// They write `out.*` or print. `FILE` stands for its path, and `HERE` for the way back from its folder.
    arguments: &'static str,
    /// The forms that are refused, each with a part of its message.
    refusals: &'static [(&'static str, &'static str)],
}

fn forms_of_file(extension: &str, bytes: &[u8]) -> Vec<Form> {
    let name = format!("a.{extension}");
    let form = |title, name: &str, bytes| Form { title, name: name.into(), bytes };
    let (gzip, zip) = (gzipped(bytes), zipped(&[(&format!("도면\\{name}"), bytes)]));
    let (head, tail) = bytes.split_at(bytes.len() / 2);
    vec![
        form("upper case", &format!("a.{}", extension.to_uppercase()), bytes.into()),
        form("Korean folder", &format!("옛 도면 (1998)/{name}"), bytes.into()),
        form("no extension", "a", bytes.into()),
        form("named DXF", "a.dxf", bytes.into()),
        form("named IFC", "a.ifc", bytes.into()),
        form("named CSV", "a.csv", bytes.into()),
        form("gzip", &format!("{name}.gz"), gzip.clone()),
        form("gzip under the old name", &name, gzip.clone()),
        form("gzip in two parts", &name, [gzipped(head), gzipped(tail)].concat()),
        form("gzip and rubbish", &name, [&gzip, RUBBISH].concat()),
        form("ZIP", "a.ZIP", zip.clone()),
        form("ZIP and rubbish", "a.zip", [&zip, RUBBISH].concat()),
        form("ZIP in ZIP", "b.zip", zipped(&[("a.zip", &zip)])),
        form("padding", &name, [bytes, &[0; 300]].concat()),
        form("Ctrl-Z", &name, [bytes, b"\x1A"].concat()),
        form("rubbish", &name, [bytes, RUBBISH].concat()),
    ]
}

fn forms_of_text(extension: &str, text: &str, code_page: &'static Encoding) -> Vec<Form> {
    let form = |title, bytes| Form { title, name: format!("a.{extension}"), bytes };
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let (marked, windows) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    let mixed = text.lines().zip(["\n", "\r\n", "\r"].into_iter().cycle());
    vec![
        form("CR LF", windows.clone().into()),
        form("CR", text.replace('\n', "\r").into()),
        form("mixed line ends", mixed.flat_map(<[_; 2]>::from).collect::<String>().into()),
        form("no last line end", text.trim_end().into()),
        form("BOM", marked.clone().into()),
        form("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        form("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        form("UTF-16LE without a BOM", utf16(&windows, u16::to_le_bytes)),
        form("UTF-16BE without a BOM", utf16(text, u16::to_be_bytes)),
        form("code page", code_page.encode(&windows).0.into()),
    ]
}

impl Sample {
    fn check_text(&self, template: &str) {
        let template: String = template.lines().flat_map(|line| [line.trim(), "\n"]).collect();
        for (number, (words, code_page)) in LANGUAGES.into_iter().enumerate() {
            let text = template.replace('@', words);
            let mut forms = forms_of_text(self.extension, &text, code_page);
            forms.extend(
                forms_of_file(self.extension, text.as_bytes()).into_iter().filter(|_| number == 0),
            );
            self.check(text.as_bytes(), words, forms);
        }
    }

    fn check(&self, clean: &[u8], words: &str, forms: Vec<Form>) {
        let (run, expected) = self.read(&format!("a.{}", self.extension), clean);
        run.succeeds();
        let escaped = format!("{:04X}", words.encode_utf16().next().unwrap());
        assert!(expected.contains(words) || expected.contains(&escaped), "{expected}");
        let fault = |Form { title, name, bytes }: Form| {
            let (run, result) = self.read(&name, &bytes);
            let is_right = match self.refusals.iter().find(|(form, _)| *form == title) {
                Some((_, cause)) => run.status != 0 && run.stderr.contains(cause),
                None => run.status == 0 && result == expected,
            };
            (!is_right).then(|| format!("{title}, {words}:\n{}{result}", run.stderr))
        };
        let faults: Vec<_> = forms.into_iter().filter_map(fault).collect();
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }

    fn read(&self, name: &str, bytes: &[u8]) -> (Run, String) {
        let folder = Folder::new();
        folder.write("in.stp", exchange_file("S", "#1=A(1);")).write(name, bytes);
        let mut command = folder.command("");
        let (before, after) = self.arguments.split_once("FILE").unwrap();
        let after = after.replace("HERE", if name.contains('/') { ".." } else { "." });
        let run = Run::of(
            command.args(before.split_whitespace()).arg(name).args(after.split_whitespace()),
        );
        let output = folder.names_in(".").into_iter().find(|name| name.starts_with("out."));
        let result =
            output.map_or(run.stdout.clone(), |it| fs::read_to_string(folder.path(&it)).unwrap());
        (run, result)
    }
}

const TABLE: &str = "Room,Area\n@,12.5\nHall,30\n";

#[test]
fn dxf() {
    let groups =
        "0 SECTION 2 ENTITIES 0 TEXT 8 @ 10 1 20 2 40 3 1 @ 0 LINE 11 50 21 20 0 ENDSEC 0 EOF";
    let refusals = &[("named CSV", "a DXF drawing"), ("mixed line ends", "end in different ways")];
    Sample { extension: "dxf", arguments: "convert FILE out.svg", refusals }
        .check_text(&groups.replace(' ', "\n"));
}

#[test]
fn ifc() {
    let data = "#1=IFCPROJECT('0000000000000000000001',$,'@',$,$,$,$,$,$);";
    let refusals = &[("named CSV", "a STEP or IFC file")];
    Sample { extension: "ifc", arguments: "convert FILE out.json", refusals }
        .check_text(&exchange_file("IFC4", data));
}

#[test]
fn part21() {
    let refusals = &[("named CSV", "a STEP or IFC file")];
    Sample { extension: "stp", arguments: "convert FILE out.stp", refusals }
        .check_text(&exchange_file("PLAN", "#1=ROOM('@',\n12.5);/* @ */\n#2=HALL(#1);"));
}

#[test]
fn csv() {
    let refusals = &[
        ("no extension", "the readers take .csv"),
        ("named DXF", "not a DXF file"),
        ("named IFC", "ISO-10303-21"),
        ("rubbish", "zero bytes"),
    ];
    Sample { extension: "csv", arguments: "convert FILE out.stp", refusals }.check_text(TABLE);
}

#[test]
fn xlsx() {
    let (folder, (words, _)) = (Folder::new(), LANGUAGES[0]);
    folder.write("a.csv", TABLE.replace('@', words)).run("convert a.csv a.xlsx").succeeds();
    let (sample, bytes) = (
        Sample { extension: "xlsx", arguments: "convert FILE out.stp", refusals: &[] },
        folder.bytes("a.xlsx"),
    );
    sample.check(&bytes, words, forms_of_file("xlsx", &bytes));
}

#[test]
fn express() {
    let schema = "SCHEMA s; -- @
        ENTITY room; (* @ *)
        name : STRING;
        WHERE named : name <> '@'; -- not a remark to the end of the file
        END_ENTITY;
        END_SCHEMA;";
    let refusals = &[("rubbish", "a.exp:8")];
    Sample { extension: "exp", arguments: "schema longform FILE", refusals }.check_text(schema);
}

#[test]
fn a_pipeline() {
    let pipeline = "version = 1
        params.here = '.' # @
        [[step]]
        read = 'part21'
        path = '{here}/in.stp'
        [[step]]
        write = 'part21'
        path = '{here}/out.stp'
        with = { description = '@' }";
    let refusals = &[("rubbish", "a.toml:11")];
    Sample { extension: "toml", arguments: "run FILE --set here=HERE", refusals }
        .check_text(pipeline);
}

#[test]
fn a_config() {
    let refusals = &[("rubbish", "a.toml:5")];
    Sample { extension: "toml", arguments: "convert in.stp out.stp --config FILE", refusals }
        .check_text("# @\n[options.part21]\ndescription = '@'");
}
