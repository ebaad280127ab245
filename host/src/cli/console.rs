//! All that the program prints.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use annotate_snippets::Renderer;
use indicatif::{ProgressBar, ProgressStyle};
use rustc_hash::FxHashMap;
use serde::Serialize;
use stepflow_diagnostic::{Diagnostic, Severity};
use tracing::Level;
use unicode_width::UnicodeWidthStr;

use crate::files::Sources;
use crate::report::{JobReport, LossTotal, Message, Outcome, Summary, counted, printable};

/// Without `-v`.
const MOST_PER_CODE: usize = 10;
const MOST_FAILURES_LISTED: usize = 20;

#[derive(Clone)]
pub struct Console {
    is_verbose: bool,
    is_quiet: bool,
    sources: Sources,
}

/// A result, on stdout. A reader that has gone away is no fault.
pub fn print(text: impl Display) {
    _ = writeln!(io::stdout(), "{}", text.to_string().trim_end());
}

pub fn print_json(value: &impl Serialize) {
    print(serde_json::to_string_pretty(value).expect("plain data has a JSON form"));
}

/// Pads each column but the last to its widest cell. A terminal gives Hangul two columns.
pub fn table<R: AsRef<[String]>>(rows: impl IntoIterator<Item = R>) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let mut widths = vec![0; rows.first().map_or(0, |row| row.as_ref().len())];
    for row in &rows {
        widths
            .iter_mut()
            .zip(row.as_ref())
            .for_each(|(most, cell)| *most = cell.width().max(*most));
    }
    let line = |row: &R| {
        let pad =
            |(cell, width): (&String, &usize)| cell.clone() + &" ".repeat(width + 2 - cell.width());
        let cells: String = row.as_ref().iter().zip(&widths).map(pad).collect();
        format!("{}\n", printable(cells.trim_end()))
    };
    rows.iter().map(line).collect()
}

impl Console {
    pub fn new(verbosity: u8, is_quiet: bool, sources: &Sources) -> Self {
        // The only warnings that are traced tell someone who is waiting what takes the time.
        let level = match verbosity {
            0 if io::stderr().is_terminal() && !is_quiet => Level::WARN,
            0 => Level::ERROR,
            1 => Level::INFO,
            _ => Level::DEBUG,
        };
        let lines = tracing_subscriber::fmt().with_max_level(level).with_writer(io::stderr);
        _ = lines.with_target(false).with_level(false).without_time().try_init();
        Self { is_verbose: verbosity > 0, is_quiet, sources: sources.clone() }
    }

    pub fn say(&self, line: impl Display) {
        if !self.is_quiet {
            _ = writeln!(io::stderr(), "{}", printable(&line.to_string()));
        }
    }

    pub fn diagnostics(&self, diagnostics: Vec<Diagnostic>) {
        self.messages(&self.sources.messages(diagnostics));
    }

    pub fn messages(&self, messages: &[Message]) {
        let mut per_code = FxHashMap::<&str, usize>::default();
        let mut stderr = anstream::stderr();
        for message in messages.iter().filter(|it| !self.is_quiet || it.severity == Severity::Error)
        {
            let seen = per_code.entry(&message.code).or_default();
            *seen += 1;
            if self.is_verbose || *seen <= MOST_PER_CODE {
                _ = writeln!(stderr, "{}\n", message.render(&Renderer::styled()));
            }
        }
        let mut cut: Vec<_> =
            per_code.into_iter().filter(|(_, seen)| *seen > MOST_PER_CODE).collect();
        cut.sort();
        for (code, seen) in cut.into_iter().filter(|_| !self.is_verbose) {
            self.say(format_args!(
                "... and {} more of `{code}`, which `-v` shows\n",
                seen - MOST_PER_CODE
            ));
        }
    }

    pub fn losses(&self, losses: &[LossTotal]) {
        losses.iter().for_each(|loss| self.say(format_args!("  {loss}")));
    }

    pub fn progress(&self, jobs: usize) -> Progress<'_> {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} jobs, {eta} left");
        let is_shown = jobs > 1 && !self.is_quiet && !self.is_verbose && io::stderr().is_terminal();
        let bar = style
            .ok()
            .filter(|_| is_shown)
            .map(|style| ProgressBar::new(jobs as u64).with_style(style));
        bar.iter().for_each(|bar| bar.enable_steady_tick(Duration::from_secs(1)));
        Progress {
            console: self,
            is_batch: jobs != 1,
            bar,
            failures: Vec::new(),
            summary: Summary::default(),
        }
    }
}

/// Shows jobs as they end: a bar on a terminal, a line each elsewhere.
pub struct Progress<'c> {
    console: &'c Console,
    is_batch: bool,
    bar: Option<ProgressBar>,
    failures: Vec<String>,
    summary: Summary,
}

impl Progress<'_> {
    pub fn add(&mut self, job: &JobReport) {
        self.summary.add(job);
        if job.outcome == Outcome::Failed && self.failures.len() < MOST_FAILURES_LISTED {
            self.failures.push(job.failure());
        }
        let Some(bar) = &self.bar else { return self.show(job) };
        if job.outcome != Outcome::Skipped
            && job.messages.iter().any(|it| it.severity > Severity::Note)
        {
            bar.suspend(|| self.console.messages(&job.messages));
        }
        bar.inc(1);
    }

    pub fn finish(self) -> Summary {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        if self.is_batch {
            self.console.say(format_args!("\n{}", self.summary));
            self.console.losses(&self.summary.losses);
            self.failures.iter().for_each(|line| self.console.say(format_args!("  {line}")));
            let unlisted = self.summary.failed - self.failures.len() as u64;
            if unlisted > 0 {
                let jobs = counted(unlisted, "more failed job");
                self.console.say(format_args!("  ... and {jobs}, which `--report` lists"));
            }
        }
        self.summary
    }

    fn show(&self, job: &JobReport) {
        let (console, name) = (self.console, &job.name);
        if job.outcome == Outcome::Skipped {
            return console.say(format_args!("{name}: skipped, unchanged"));
        }
        console.messages(&job.messages);
        match job.outcome {
            Outcome::Failed if self.is_batch => console.say(format_args!("{name}: failed")),
            Outcome::Failed => {}
            _ if job.outputs.is_empty() => console.say(format_args!("{name}: done")),
            _ => console.say(format_args!("{name} → {}", job.outputs.join(", "))),
        }
        let is_refused_for_losses = job.messages.iter().any(|message| message.code == "job.lossy");
        if is_refused_for_losses
            || (job.outcome == Outcome::Done && (!self.is_batch || console.is_verbose))
        {
            console.losses(&job.losses);
        }
    }
}
