//! `view`: a conversion to a page in the cache, which the browser then opens.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use stepflow_diagnostic::Diagnostic;

use super::arguments::{Convert, Destination, Losses};
use super::console::print;
use super::{Invocation, Verdict, running};
use crate::config::cache_folder;
use crate::files::file_name;

pub fn view(invocation: &Invocation, input: PathBuf, recover: bool) -> Verdict {
    let folder = cache_folder().unwrap_or_else(env::temp_dir).join("views");
    let page = folder.join(format!("{}.html", file_name(&input)));
    let losses = Losses { report: None, strict: false, recover };
    let destination = Destination { output: page.clone(), to: None, mapping: Vec::new() };
    let conversion = Convert { input, destination, explain: false, losses };
    if !running::convert(invocation, conversion)? {
        return Ok(false);
    }
    print(page.display());
    if let Err(error) =
        opener(&page).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
    {
        let warning =
            Diagnostic::warning("view.browser", format!("cannot start a browser: {error}"));
        invocation
            .console
            .diagnostics(vec![warning.hint("open the page yourself, or set BROWSER")]);
    }
    Ok(true)
}

fn opener(page: &Path) -> Command {
    let usual = match env::consts::OS {
        "windows" => "explorer",
        "macos" => "open",
        _ => "xdg-open",
    };
    let mut command =
        Command::new(env::var_os("BROWSER").filter(|it| !it.is_empty()).unwrap_or(usual.into()));
    command.arg(page);
    command
}
