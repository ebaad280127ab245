//! `plugin test`: what every plugin owes its users, whatever its format.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Severity};
use stepflow_model::{Source, Store};
use stepflow_protocol::{Role, RoleKind};
use tempfile::TempDir;

use super::console::print;
use super::{Invocation, Verdict, plugins};
use crate::fault::{Faults, Located, cannot_read, cannot_write};
use crate::files::{Fingerprint, Staged, extension, file_name, files_under};
use crate::host::Host;
use crate::pipeline::{Pipeline, Step, makes_model, route_to};
use crate::plugin::Plugin;
use crate::report::{JobReport, Message, Outcome, counted};
use crate::run::Batch;

const CUTS: usize = 10;

struct Kit<'i> {
    invocation: &'i Invocation,
    host: Host,
    plugin: Arc<Plugin>,
    scratch: TempDir,
    passed: usize,
    failed: usize,
}

pub fn test(invocation: &Invocation, name: &str, paths: &[PathBuf]) -> Verdict {
    let mut settings = invocation.settings.clone();
    settings.plugins.extend(plugins::is_path(name).then(|| name.into()));
    let host = Host::open(&settings, &invocation.sources).map_err(Faults::of_input)?;
    let plugin = plugins::find(&host, name)?;
    let scratch = TempDir::new().map_err(|error| cannot_write(&std::env::temp_dir(), &error))?;
    let mut samples = Vec::new();
    for path in paths {
        path.metadata().map_err(|error| cannot_read(path, &error))?;
        samples.extend(if path.is_dir() {
            files_under(path, usize::MAX)?
        } else {
            vec![path.clone()]
        });
    }

    let mut kit = Kit { invocation, host, plugin: plugin.clone(), scratch, passed: 0, failed: 0 };
    let again = plugin.code.describe(kit.host.config.limits).map_err(Faults::of_input)?;
    kit.verdict(
        "the description is sound, and the same each time",
        again == plugin.description,
        &[],
    );
    for role in &plugin.description.roles {
        let routes: Vec<_> =
            samples.iter().filter_map(|it| Some((it, kit.steps(role, it)?))).collect();
        kit.verdict(&format!("the {} has a sample", role.kind), !routes.is_empty(), &[]);
        for (sample, steps) in routes {
            kit.try_sample(role.kind, sample, steps)?;
        }
    }
    print(format_args!("\n{} passed, {} failed", counted(kit.passed, "test"), kit.failed));
    Ok(kit.failed == 0)
}

impl Kit<'_> {
    /// Those that end with the plugin working on the sample.
    fn steps(&mut self, role: &Role, sample: &Path) -> Option<Vec<Step>> {
        let name = self.plugin.name();
        let last = match role.kind {
            RoleKind::Reader => {
                let is_its_own = role.extensions.contains(&extension(sample));
                return is_its_own.then(|| vec![Step::on_file(role.kind, name, sample)]);
            }
            RoleKind::Writer => {
                let kind = role.extensions.first().map_or("out", String::as_str);
                Step::on_file(
                    role.kind,
                    name,
                    self.scratch.path().join("output").with_extension(kind),
                )
            }
            _ => Step::new(role.kind, Located::nowhere(name)),
        };
        Some([route_to(&mut self.host, sample, &role.input)?, vec![last]].concat())
    }

    fn try_sample(
        &mut self,
        role: RoleKind,
        sample: &Path,
        steps: Vec<Step>,
    ) -> Result<(), Faults> {
        let title = |claim: &str| format!("{role}, {}: {claim}", sample.display());
        let (report, first) = self.run(steps.clone(), self.host.config.threads)?;
        // A checker may well find fault with a sample.
        let has_ended_well =
            report.outcome == Outcome::Done || (role == RoleKind::Checker && !has_crashed(&report));
        self.verdict(&title("runs to its end"), has_ended_well, &report.messages);
        if !has_ended_well {
            return Ok(());
        }
        let (_, second) = self.run(steps.clone(), 1)?;
        self.verdict(&title("gives the same result twice"), first == second, &[]);
        if makes_model(role) {
            let check = Step::new(RoleKind::Checker, self.host.config.checker.clone());
            let (report, _) = self.run([steps, vec![check]].concat(), self.host.config.threads)?;
            let claim = title("gives a valid model");
            // Where the file names the schema, it is not for the plugin to bring it.
            let lacks_schema = report.messages.iter().any(|it| it.code == "schema.missing");
            if lacks_schema
                && self.plugin.description.role(role).is_some_and(|it| it.output.is_none())
            {
                print(format_args!("skip   {claim} (its schema is not loaded: add `--schema`)"));
            } else {
                self.verdict(&claim, report.outcome == Outcome::Done, &report.messages);
            }
        }
        if role == RoleKind::Reader {
            let crash = self.first_crash_when_cut(sample)?;
            let messages = crash.as_ref().map_or(&[][..], |report| &report.messages);
            self.verdict(
                &title("does not crash when the file is cut off"),
                crash.is_none(),
                messages,
            );
        }
        Ok(())
    }

    fn first_crash_when_cut(&self, sample: &Path) -> Result<Option<JobReport>, Faults> {
        let bytes = fs::read(sample).map_err(|error| cannot_read(sample, &error))?;
        for cut in 1..=CUTS {
            let length = bytes.len() * cut / (CUTS + 1);
            let path =
                self.scratch.path().join(format!("first-{length}-bytes-of-{}", file_name(sample)));
            Staged::write_whole(&path, &bytes[..length])?;
            let (report, _) =
                self.run(vec![Step::on_file(RoleKind::Reader, self.plugin.name(), path)], 1)?;
            if has_crashed(&report) {
                return Ok(Some(report));
            }
        }
        Ok(None)
    }

    /// Also gives a digest of all that the steps have made and said.
    fn run(&self, steps: Vec<Step>, threads: usize) -> Result<(JobReport, String), Faults> {
        let mut host = self.host.clone();
        host.config.threads = threads;
        let mut settings = self.invocation.settings.clone();
        settings.options.retain(|flag| {
            steps.iter().any(|it| flag.starts_with(&format!("{}.", it.plugin.value)))
        });
        let (report, model) =
            Batch::new(host, &Pipeline { steps, ..Pipeline::default() }, &settings)?.run_first();
        let pages =
            |model: Arc<Store>| (0..model.contents().pages).map(move |index| model.page(index));
        let mut digest =
            Fingerprint::default().and(format!("{:?}", (&report.messages, &report.losses)));
        digest =
            model.into_iter().flat_map(pages).fold(digest, |digest, page| digest.and(page.bytes()));
        for output in &report.outputs {
            digest = digest.and(fs::read(output).map_err(Diagnostic::from)?);
        }
        Ok((report, digest.finish()))
    }

    fn verdict(&mut self, claim: &str, holds: bool, evidence: &[Message]) {
        print(format_args!("{:7}{claim}", if holds { "ok" } else { "FAILED" }));
        if holds {
            self.passed += 1;
        } else {
            self.failed += 1;
            self.invocation.console.messages(evidence);
        }
    }
}

fn has_crashed(report: &JobReport) -> bool {
    let is_crash = |it: &Message| it.code.starts_with("plugin.") || it.code.starts_with("limit.");
    report.messages.iter().any(|message| message.severity == Severity::Error && is_crash(message))
}
