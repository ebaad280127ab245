//! The `stepflow` program. Results go to stdout; progress and diagnostics to stderr.

mod arguments;
mod conformance;
mod console;
mod inspect;
mod plugins;
mod project;
mod report_file;
mod repository;
mod running;
mod schema_view;
mod schemas;
mod signals;
mod view;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::CommandFactory;
use console::{Console, print};

use crate::config::{self, Settings};
use crate::fault::{Blame, Faults, cannot_write};
use crate::files::Sources;
use crate::host::Host;
use crate::parallel;

/// Whether all went well. If not, the command has said why.
type Verdict = Result<bool, Faults>;

/// What every command starts from.
#[derive(Clone)]
struct Invocation {
    settings: Settings,
    sources: Sources,
    console: Console,
}

pub fn command_line() -> ExitCode {
    let Arguments { command, common } = Arguments::from_environment();
    let sources = Sources::default();
    let console = Console::new(common.verbose, common.quiet, &sources);
    let invocation = Invocation { settings: common.settings(), sources, console };
    signals::stop_tidily();
    match parallel::on_large_stack(|| invocation.dispatch(command)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(Faults { diagnostics, blame }) => {
            invocation.console.diagnostics(diagnostics);
            ExitCode::from(if blame == Blame::Input { 1 } else { 2 })
        }
    }
}

impl Invocation {
    fn host(&self) -> Result<Host, Faults> {
        Host::open(&self.settings, &self.sources)
    }

    fn dispatch(&self, command: Command) -> Verdict {
        match command {
            Command::Run(arguments) => return running::run(self, arguments),
            Command::Check(file) => return running::check(self, file),
            Command::Convert(arguments) => return running::convert(self, arguments),
            Command::Report { reports, out } => {
                return running::merge(self, &reports, out.as_deref());
            }
            Command::View { file, recover } => return view::view(self, file, recover),
            Command::Info(arguments) => return inspect::info(self, arguments),
            Command::Validate(arguments) => return inspect::validate(self, arguments),
            Command::Schema(command) => return schemas::dispatch(self, command),
            Command::Plugin(command) => return plugins::dispatch(self, command),
            Command::Repo(command) => return repository::dispatch(self, command),
            Command::Config { path: false } => print(config::DEFAULTS),
            Command::Config { path: true } => print(config::home_file("config.toml")?.display()),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "stepflow", &mut script);
                print(String::from_utf8_lossy(&script));
            }
            Command::Man { folder } => std::fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(Arguments::command(), &folder))
                .map_err(|error| cannot_write(&folder, &error))?,
        }
        Ok(true)
    }
}
