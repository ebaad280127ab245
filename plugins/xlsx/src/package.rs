//! The ZIP archive of a workbook. It holds no time, so a model always gives the same bytes.
//!
//! The crates that write whole workbooks read the clock, which a component does not have.

use std::collections::BTreeSet;
use std::io::{self, Cursor, Write};

use quick_xml::escape::escape;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::worksheet::{NAMESPACE, Worksheet, cut};

const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const CONTENT_TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";
const LONGEST_NAME: usize = 31;

type Archive = ZipWriter<Cursor<Vec<u8>>>;

pub struct Package {
    archive: Archive,
    names: Vec<String>,
    /// In lower case.
    taken: BTreeSet<String>,
}

impl Package {
    pub fn new() -> Self {
        // Excel keeps this name for itself.
        let taken = ["history".into()].into();
        Self { archive: ZipWriter::new(Cursor::default()), names: Vec::new(), taken }
    }

    pub fn add_sheet(&mut self, table: &str, sheet: &Worksheet) -> io::Result<()> {
        let name = self.free_name(table);
        self.names.push(name);
        sheet.write(self.part(&format!("xl/worksheets/sheet{}.xml", self.names.len()))?)
    }

    pub fn finish(mut self) -> io::Result<Vec<u8>> {
        if self.names.is_empty() {
            self.add_sheet("", &Worksheet::new(&[]))?;
        }
        let (mut sheets, mut types, mut links) = (String::new(), String::new(), String::new());
        for (at, name) in (1..).zip(&self.names) {
            let (name, part) = (escape(name), format!("worksheets/sheet{at}.xml"));
            sheets += &format!(r#"<sheet name="{name}" sheetId="{at}" r:id="rId{at}"/>"#);
            types += &content_type(&part, "worksheet");
            links += &link(at, "worksheet", &part);
        }
        links += &link(self.names.len() + 1, "styles", "styles.xml");
        types +=
            &(content_type("styles.xml", "styles") + &content_type("workbook.xml", "sheet.main"));

        self.part("xl/styles.xml")?.write_all(include_bytes!("styles.xml"))?;
        write!(
            self.part("xl/workbook.xml")?,
            "<workbook xmlns=\"{NAMESPACE}\" xmlns:r=\"{RELATIONSHIPS}\"><bookViews>\
             <workbookView/></bookViews><sheets>{sheets}</sheets></workbook>"
        )?;
        self.links("xl/_rels/workbook.xml.rels", &links)?;
        self.links("_rels/.rels", &link(1, "officeDocument", "xl/workbook.xml"))?;
        write!(
            self.part("[Content_Types].xml")?,
            "<Types xmlns=\"{PACKAGE}/content-types\">\
             <Default Extension=\"rels\" \
             ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\
             <Default Extension=\"xml\" ContentType=\"application/xml\"/>{types}</Types>"
        )?;
        Ok(self.archive.finish()?.into_inner())
    }

    /// Short, unlike the others in more than letter case, and without what Excel forbids.
    fn free_name(&mut self, table: &str) -> String {
        let plain = table.replace(|c: char| c.is_control() || r"[]:*?/\".contains(c), "_");
        let mut count = 0;
        loop {
            count += 1;
            let suffix = if count == 1 { String::new() } else { format!(" ({count})") };
            let stem = cut(&plain, LONGEST_NAME - suffix.len()).trim_matches('\'');
            let name = format!("{}{suffix}", if stem.is_empty() { "Sheet" } else { stem });
            if self.taken.insert(name.to_lowercase()) {
                return name;
            }
        }
    }

    fn part(&mut self, path: &str) -> io::Result<&mut Archive> {
        let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated);
        self.archive.start_file(path, options.compression_level(Some(3)))?;
        writeln!(self.archive, r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#)?;
        Ok(&mut self.archive)
    }

    fn links(&mut self, path: &str, links: &str) -> io::Result<()> {
        write!(
            self.part(path)?,
            r#"<Relationships xmlns="{PACKAGE}/relationships">{links}</Relationships>"#
        )
    }
}

fn content_type(part: &str, kind: &str) -> String {
    format!(r#"<Override PartName="/xl/{part}" ContentType="{CONTENT_TYPE}.{kind}+xml"/>"#)
}

fn link(number: usize, kind: &str, target: &str) -> String {
    format!(r#"<Relationship Id="rId{number}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>"#)
}
