//! A quick pass over the whole file, for what no shard can know alone.
//!
//! It leaps from one string or comment to the next, so it knows which `;` end instances.

use std::ops::Range;

use memchr::{memchr_iter, memchr2, memmem};
use stepflow_plugin::Result;

use super::charset::Sample;
use super::header::Header;
use super::lexical;
use super::window::{Source, Window};

/// The part of `END-ISO-10303-21` that has no letter case.
const END_MARK: &[u8] = b"-10303-21";

pub struct Survey {
    /// Ends of instances, about a shard apart. None if the file's end is not where it should be:
    /// then it has a fault, which is best found by reading from the start.
    pub cuts: Vec<u64>,
    pub sample: Sample,
    shard_bytes: u64,
    next_cut: u64,
}

impl Survey {
    pub fn of(source: &Source, header: &Header, shard_bytes: u64) -> Result<Self> {
        let next_cut = header.end.saturating_add(shard_bytes);
        let mut survey = Self { cuts: vec![], sample: Sample::default(), shard_bytes, next_cut };
        survey.sample.add(&source.read(header.start..header.end));
        let mut window = Window::new(source, header.end..source.size());
        loop {
            let (surveyed, has_ended) = survey.scan(&window);
            if has_ended {
                survey.sample.add(&window.bytes[..surveyed]);
                return Ok(survey);
            }
            if window.is_last() {
                survey.sample.add(&window.bytes);
                survey.cuts.clear();
                return Ok(survey);
            }
            survey.sample.add(&window.bytes[..surveyed]);
            window.advance(surveyed)?;
        }
    }

    /// Gives how far the window could be surveyed, and whether the end of the file is there.
    fn scan(&mut self, window: &Window) -> (usize, bool) {
        let bytes = window.bytes.as_slice();
        let mut marks = memmem::find_iter(bytes, END_MARK).peekable();
        let mut from = 0;
        loop {
            let open = memchr2(b'\'', b'/', &bytes[from..]).map(|found| from + found);
            let until = open.unwrap_or(bytes.len());
            while marks.next_if(|&mark| mark < from).is_some() {}
            if let Some(mark) = marks.next_if(|&mark| mark < until) {
                self.cut_within(window, from..mark);
                return (mark, true);
            }
            self.cut_within(window, from..until);
            let Some(open) = open else {
                return (from.max(bytes.len().saturating_sub(END_MARK.len())), false);
            };
            match lexical::enclosed_end(bytes, open) {
                // It takes the next byte to tell `'` from `''`, and `/` from `/*`.
                Some(end) if end < bytes.len() => from = end,
                _ => return (open, false),
            }
        }
    }

    /// `plain` is outside all strings and comments.
    #[inline]
    fn cut_within(&mut self, window: &Window, plain: Range<usize>) {
        while self.next_cut < window.offset(plain.end) {
            let from = plain.start.max(self.next_cut.saturating_sub(window.offset(0)) as usize);
            let mut ends = memchr_iter(b';', &window.bytes[from..plain.end]).map(|at| from + at);
            let ends_instance =
                |&end: &usize| window.bytes[plain.start..end].trim_ascii_end().ends_with(b")");
            let Some(end) = ends.find(ends_instance) else { return };
            self.cuts.push(window.offset(end + 1));
            self.next_cut = window.offset(end).saturating_add(self.shard_bytes);
        }
    }
}
