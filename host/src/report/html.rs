//! The report as a page. Rows are written as jobs end, so the summary comes last in the file.

use std::fmt::Display;

use super::{JobReport, Message, Outcome, Summary};

pub const PAGE_HEAD: &str = include_str!("page.html");

pub fn page_row(job: &JobReport) -> String {
    let rank = match job.outcome {
        Outcome::Skipped => 0,
        Outcome::Done => 1,
        Outcome::Failed => 2,
    };
    let (outcome, name, seconds) = (job.outcome, escaped(&job.name), job.seconds);
    let open = if outcome == Outcome::Failed { " open" } else { "" };
    let outputs = job.outputs.iter().map(|output| format!("→ {output}"));
    let details = [blocks(outputs), blocks(&job.messages), blocks(&job.losses)].concat();
    let losses = job.losses.iter().fold(0, |sum, loss| loss.count.saturating_add(sum));
    format!(
        "<tr><td class={outcome} data-key={rank}>{outcome}\
         <td><details{open}><summary>{name}</summary>{details}</details>\
         <td>{losses}<td>{}<td>{seconds:.2}\n",
        job.messages.len()
    )
}

pub fn page_end(summary: &Summary, messages: &[Message]) -> String {
    let losses = match summary.losses.as_slice() {
        [] => "<p>Nothing was lost.</p>".into(),
        losses => format!("<details><summary>All losses</summary>{}</details>", blocks(losses)),
    };
    format!("</table>\n<header><h1>{summary}</h1>{}{losses}</header>\n", blocks(messages))
}

fn blocks(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| format!("<pre>{}</pre>", escaped(&item.to_string()))).collect()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
