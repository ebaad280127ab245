//! The losses and diagnostics of the conversion, tied to what the page shows.

use serde::Serialize;
use stepflow_plugin::{Context, FindingKind, Id};

#[derive(Serialize)]
pub struct Finding {
    kind: &'static str,
    subject: String,
    text: String,
    count: u64,
    sites: Vec<Site>,
}

#[derive(Serialize)]
struct Site {
    line: Option<u64>,
    targets: Vec<u64>,
}

/// `target` gives the number by which the viewer knows an instance, if it shows it.
pub fn gather(context: &Context, target: impl Fn(Id) -> Option<u64>) -> Vec<Finding> {
    let site = |site: stepflow_plugin::Site| Site {
        line: site.line,
        targets: site.instances.into_iter().map(Id).filter_map(&target).collect(),
    };
    let finding = |finding: stepflow_plugin::Finding| Finding {
        kind: match finding.kind {
            FindingKind::Note => "note",
            FindingKind::Warning => "warning",
            FindingKind::Dropped => "dropped",
            FindingKind::Approximated => "approximated",
        },
        subject: finding.subject,
        text: finding.text,
        count: finding.count,
        sites: finding.sites.into_iter().map(site).collect(),
    };
    context.earlier_findings().into_iter().map(finding).collect()
}
