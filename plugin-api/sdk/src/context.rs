use std::cell::RefCell;
use std::fmt::Display;
use std::rc::Rc;
use std::sync::Arc;

use crate::dictionary::Definitions;
use crate::{
    Diagnostic, Dictionary, Finding, Font, KnownSchema, Loss, Shard, SheetLayout, SourceFile,
    Tolerance,
};

/// The host's side of a [`Context`], with an implementation per runtime.
pub(crate) trait Host {
    fn tolerance(&self) -> Tolerance;
    fn timestamp(&self) -> u64;
    fn report(&self, diagnostic: Diagnostic);
    fn report_values(&self, diagnostic: Diagnostic, positions: &[u32]);
    fn describe_sheet(&self, sheet: SheetLayout);
    fn lose(&self, loss: Loss);
    fn count(&self, name: &str, amount: u64);
    fn log(&self, message: &str);
    fn spawn(&self, shard: Shard);
    fn shard(&self) -> Option<Shard>;
    fn findings(&self) -> Vec<Finding>;
    fn schemas(&self) -> Vec<KnownSchema>;
    fn definitions(&self, schema: &str) -> Option<Definitions>;
    fn sources(&self, schema: &str) -> Vec<SourceFile>;
    fn font(&self, characters: &str, families: &[String]) -> Option<Font>;
}

/// The step that a plugin is running in.
#[derive(Clone)]
pub struct Context {
    pub(crate) host: Rc<dyn Host>,
    pub(crate) dictionaries: Rc<RefCell<Vec<Arc<Dictionary>>>>,
}

impl Context {
    /// An error fails the step, but the plugin may go on to find more.
    pub fn report(&self, diagnostic: Diagnostic) {
        self.host.report(diagnostic);
    }

    /// Like [`report`](Self::report), about some values of the instance that is its main place, by
    /// their positions from 0. If they come from a sheet, the host names their cells.
    pub fn report_values(&self, diagnostic: Diagnostic, positions: &[u32]) {
        self.host.report_values(diagnostic, positions);
    }

    /// For a reader: lets the findings of later steps name the sheet, row and column.
    pub fn describe_sheet(&self, sheet: SheetLayout) {
        self.host.describe_sheet(sheet);
    }

    /// Nothing may be lost in silence: say what is dropped or approximated.
    pub fn lose(&self, loss: Loss) {
        self.host.lose(loss);
    }

    /// Adds to a figure in the step's report, such as the number of rules that ran.
    pub fn count(&self, name: &str, amount: u64) {
        self.host.count(name, amount);
    }

    /// A line for `-v`, which the host prints with the time since the line before.
    pub fn log(&self, message: impl Display) {
        self.host.log(&message.to_string());
    }

    pub fn tolerance(&self) -> Tolerance {
        self.host.tolerance()
    }

    /// The time to write into outputs, in seconds since 1970. It follows `SOURCE_DATE_EPOCH`.
    pub fn timestamp(&self) -> u64 {
        self.host.timestamp()
    }

    /// The [`timestamp`](Self::timestamp) as a date and time in UTC: `2026-01-31T12:00:00`.
    pub fn iso_timestamp(&self) -> String {
        crate::calendar::iso_8601(self.timestamp())
    }

    /// Has the role's method called again once this call has returned: on a fresh instance, with
    /// the same arguments and this [`shard`](Self::shard).
    ///
    /// Shards run at the same time. Their pages and reports are joined in the order of spawning,
    /// after this call's own. Writers cannot spawn, and neither can shards.
    pub fn spawn(&self, shard: Shard) {
        self.host.spawn(shard);
    }

    /// `None` in the first call.
    pub fn shard(&self) -> Option<Shard> {
        self.host.shard()
    }

    /// What the earlier steps of the job have reported, for a writer that shows it to people.
    pub fn earlier_findings(&self) -> Vec<Finding> {
        self.host.findings()
    }

    /// The schemas that the host has.
    pub fn schemas(&self) -> Vec<KnownSchema> {
        self.host.schemas()
    }

    pub fn dictionary(&self, schema: &str) -> Option<Arc<Dictionary>> {
        let mut known = self.dictionaries.borrow_mut();
        if let Some(dictionary) = known.iter().find(|d| d.name().eq_ignore_ascii_case(schema)) {
            return Some(dictionary.clone());
        }
        let dictionary = Arc::new(Dictionary::new(self.host.definitions(schema)?));
        known.push(dictionary.clone());
        Some(dictionary)
    }

    /// The file of a schema, then those of the schemas that it imports: for rules and functions.
    pub fn schema_sources(&self, schema: &str) -> Vec<SourceFile> {
        self.host.sources(schema)
    }

    /// The face that has the most of these characters. Among equals, the earliest of `families`,
    /// then a regular sans serif. `None` if no face has any of them.
    pub fn font_covering(&self, characters: &str, families: &[String]) -> Option<Font> {
        self.host.font(characters, families)
    }
}
