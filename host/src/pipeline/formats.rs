//! Tells the format of a file, by its extension and by its first bytes.

use std::cmp::Reverse;
use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Result, quoted_list};
use stepflow_protocol::{Role, RoleKind};

use crate::config::Unreadable;
use crate::files::{Input, extension};
use crate::host::{Host, reads_archives};
use crate::plugin::Plugin;

/// The extension decides, unless the content has the signature of another format only.
pub fn choose_reader(host: &mut Host, input: &Input) -> Result<Arc<Plugin>> {
    let extensions = [extension(&input.name), extension(&input.path)];
    let is_named = |role: &Role| extensions.iter().any(|it| role.extensions.contains(it));
    let evidence = |role: &Role| evidence(role, input);
    let readers = host.plugins.in_role(RoleKind::Reader);
    let is_known_archive = input.is_archive() && is_signed(host, input);
    let is_likely = |role: &Role| {
        let fits = match role.signatures.is_empty() {
            true => !is_known_archive,
            false => evidence(role).is_some() || (input.is_archive() && reads_archives(role)),
        };
        is_named(role) && fits
    };

    let mut likely: Vec<_> = readers.iter().filter(|(_, role)| is_likely(role)).collect();
    likely.sort_by_key(|(_, role)| Reverse(evidence(role).is_some()));
    if let Some((plugin, _)) = likely.first() {
        let rivals = likely.iter().skip(1).map(|(rival, _)| rival.name()).collect::<Vec<_>>();
        host.notes.extend(rivalry("read", &input.name, plugin.name(), &rivals));
        return Ok(Arc::clone(plugin));
    }
    if let Some(error) = explain_unreadable(host, input) {
        return Err(error);
    }
    let signed = readers.iter().filter_map(|(plugin, role)| Some((evidence(role)?, plugin)));
    if let Some((_, plugin)) = signed.min_by_key(|(length, _)| Reverse(*length)) {
        let message =
            format!("`{}` is read as {}, by its content", input.path.display(), plugin.name());
        // A file that a plugin keeps may have any extension.
        host.notes.extend(
            (!plugin.keeps_own_file()).then(|| Diagnostic::note("file.extension", message)),
        );
        return Ok(Arc::clone(plugin));
    }
    // The reader that the extension names can best say what is wrong.
    readers
        .iter()
        .find(|(_, role)| is_named(role))
        .map(|(plugin, _)| Arc::clone(plugin))
        .ok_or_else(|| {
            Diagnostic::error("file.format", format!("no plugin reads `{}`", input.path.display()))
                .hint(format!(
                    "the readers take {}; `stepflow plugin add` adds one",
                    known_extensions(host, RoleKind::Reader)
                ))
        })
}

/// The length of the longest of a reader's signatures that the file has.
///
/// That every ZIP archive starts alike says nothing, and nor does what one holds uncompressed.
fn evidence(reader: &Role, input: &Input) -> Option<usize> {
    let found =
        reader.signatures.iter().filter(|it| !it.starts_with(b"PK") && input.has_signature(it));
    found.map(Vec::len).max().filter(|_| reads_archives(reader) == input.is_archive())
}

fn is_signed(host: &Host, input: &Input) -> bool {
    host.plugins.in_role(RoleKind::Reader).iter().any(|(_, role)| evidence(role, input).is_some())
}

/// A choice between plugins is never made in silence.
pub fn rivalry(verb: &str, file: &str, chosen: &str, rivals: &[&str]) -> Option<Diagnostic> {
    let message = format!(
        "`{chosen}` is chosen to {verb} `{file}`, though {} could too",
        quoted_list(rivals)
    );
    let hint = "a pipeline can name another: `convert --explain` prints one";
    (!rivals.is_empty()).then(|| Diagnostic::note("plugin.choice", message).hint(hint))
}

pub fn known_extensions(host: &Host, kind: RoleKind) -> String {
    let roles = host.plugins.in_role(kind);
    let mut known: Vec<_> =
        roles.iter().flat_map(|(_, role)| &role.extensions).map(|it| format!(".{it}")).collect();
    known.sort();
    known.dedup();
    known.join(", ")
}

/// The error for a file of a format that the config knows and no plugin reads.
pub fn explain_unreadable(host: &Host, input: &Input) -> Option<Diagnostic> {
    let is_signed = is_signed(host, input);
    if is_signed && input.is_archive() {
        return None;
    }
    let bytes = |text: &String| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let by_content = |format: &&Unreadable| {
        format.starts_with.iter().any(|start| input.starts_with(&bytes(start)))
            || format.contains.iter().any(|text| input.has_signature(&bytes(text)))
    };
    let by_name =
        |format: &&Unreadable| !is_signed && format.extensions.contains(&extension(&input.name));
    let formats = || host.config.unreadable.values();
    let format = formats().find(by_name).or_else(|| formats().find(by_content))?;
    let message = format!("`{}` is {}, which no plugin reads", input.path.display(), format.name);
    Some(Diagnostic::error("file.format", message).hint(&format.advice))
}
