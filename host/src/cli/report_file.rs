//! Writes a report as the jobs end, so that a long batch needs no memory for it.

use std::path::Path;

use serde::Serialize;
use stepflow_diagnostic::Result;

use crate::files::{Staged, extension};
use crate::report::{self, JobReport, Message, Report, Summary};

pub struct ReportFile {
    /// After a failure to write, the jobs go on and the error waits for the end.
    file: Result<Staged>,
    is_page: bool,
    is_empty: bool,
}

impl ReportFile {
    pub fn create(path: &Path, shard: Option<(u64, u64)>) -> Result<Self> {
        let is_page = ["html", "htm"].contains(&extension(path).as_str());
        let mut report = Self { file: Ok(Staged::create(path)?), is_page, is_empty: true };
        let shard = shard.map(|it| format!("\"shard\":{},", json(it))).unwrap_or_default();
        match is_page {
            true => report.write(report::PAGE_HEAD),
            false => report.write(&format!("{{\"version\":{},{shard}\"jobs\":[", Report::VERSION)),
        }
        Ok(report)
    }

    pub fn add(&mut self, job: &JobReport) {
        let separator = if std::mem::take(&mut self.is_empty) { "" } else { "," };
        match self.is_page {
            true => self.write(&report::page_row(job)),
            false => self.write(&format!("{separator}\n{}", json(job))),
        }
    }

    pub fn finish(mut self, summary: &Summary, messages: &[Message]) -> Result<()> {
        match self.is_page {
            true => self.write(&report::page_end(summary, messages)),
            false => self.write(&format!(
                "\n],\n\"messages\":{},\n\"summary\":{}}}\n",
                json(messages),
                json(summary)
            )),
        }
        self.file?.commit()
    }

    fn write(&mut self, text: &str) {
        if let Ok(Err(error)) = self.file.as_mut().map(|file| file.write(text)) {
            self.file = Err(error);
        }
    }
}

fn json(value: impl Serialize) -> String {
    serde_json::to_string(&value).expect("a report has a JSON form")
}
