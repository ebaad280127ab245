//! From bytes to pages.
//!
//! ```text
//! first call:  header ─▶ survey (encoding, cuts) ─▶ spawn
//! each shard:  window ─▶ statement ─▶ parser ─▶ the page being built
//! ```

mod charset;
mod data;
mod escapes;
mod faults;
mod header;
mod header_rules;
mod lexical;
mod parser;
mod report;
mod statements;
mod survey;
mod window;
mod words;

use std::iter;
use std::ops::Range;

use stepflow_plugin::{
    Context, Diagnostic, InputFile, ModelBuilder, Result, Shard, Tolerance, options,
};

use charset::Charset;
use header::Header;
use report::Reporter;
use survey::Survey;
use window::Source;

options! {
    pub struct ReadOptions {
        /// The encoding of strings that are not ASCII, such as `cp949`. Detected if not given.
        encoding: Option<String> = None,
        /// How many bytes of the file a thread reads at a time. By default it follows the size.
        shard_bytes: Option<i64> = None,
        /// The most bytes that one instance or comment may take.
        max_instance_bytes: i64 = 1 << 30,
    }
}

impl ReadOptions {
    /// Each shard costs a fresh instance, and sixteen of them keep most machines busy.
    fn bytes_per_shard(&self, file_bytes: u64) -> u64 {
        let usual = (file_bytes / 16).clamp(512 << 10, 4 << 20);
        self.shard_bytes.map_or(usual, |given| given.max(1) as u64)
    }
}

/// The first name in the file's `FILE_SCHEMA`, without its object identifier.
pub fn declared_schema(options: &ReadOptions, file: &InputFile) -> Result<Option<String>> {
    Ok(Header::read(&Source::open(file, options), Charset::default())?.schema_name())
}

/// Reads the file, in shards if it is large.
///
/// `choose_schema` turns the [`declared_schema`] into the model's: pass `Ok` to keep it.
/// Shards do not call it.
pub fn read(
    context: &Context,
    options: &ReadOptions,
    file: &InputFile,
    output: &mut ModelBuilder,
    choose_schema: impl FnOnce(Option<String>) -> Result<Option<String>>,
) -> Result<()> {
    let source = Source::open(file, options);
    let mut reporter = Reporter::new(context, &source);
    if let Some(Shard { range, data }) = context.shard() {
        return data::read(&source, range, Charset::from_bytes(&data), &mut reporter, output);
    }

    let header = Header::read(&source, Charset::default())?;
    let survey = Survey::of(&source, &header, options.bytes_per_shard(source.size()))?;
    let charset = settle_charset(options, &source, &header, &survey, &reporter)?;
    let header = Header::read(&source, charset)?;
    header.report(&mut reporter);
    if let Some(schema) = choose_schema(header.schema_name())? {
        output.set_schema(&schema);
    }
    let instances = header.end..source.size();
    output.set_header(header.into_page());

    // After a fault, where the next instance starts is known only to one who has read that far.
    let is_divisible = context.tolerance() != Tolerance::Recover && !source.is_transcoded();
    if survey.cuts.is_empty() || !is_divisible {
        return data::read(&source, instances, charset, &mut reporter, output);
    }
    for range in divide(instances, &survey.cuts) {
        context.spawn(Shard { range, data: charset.to_bytes() });
    }
    Ok(())
}

fn settle_charset(
    options: &ReadOptions,
    source: &Source,
    header: &Header,
    survey: &Survey,
    reporter: &Reporter,
) -> Result<Charset> {
    let given = options.encoding.as_deref().map(charset::named).transpose()?;
    let charset = if source.is_transcoded() {
        let note = Diagnostic::note("part21.encoding", "the file is in UTF-16");
        reporter.forbidden(note.hint("an exchange file has one byte for each character"));
        Charset::default()
    } else if let Some(encoding) = given {
        Charset::only(encoding)
    } else if let Some(detected) = survey.sample.charset() {
        reporter.context.report(detected.note());
        detected
    } else {
        Charset::default()
    };
    let is_allowed = header.allows_utf8() && charset.encoding == encoding_rs::UTF_8;
    Ok(Charset { is_forbidden: reporter.is_strict() && !is_allowed, ..charset })
}

fn divide(whole: Range<u64>, cuts: &[u64]) -> impl Iterator<Item = Range<u64>> {
    let starts = iter::once(whole.start).chain(cuts.iter().copied());
    let ends = cuts.iter().copied().chain([whole.end]);
    starts.zip(ends).map(|(start, end)| start..end)
}
