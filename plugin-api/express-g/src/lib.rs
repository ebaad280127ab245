//! EXPRESS-G (ISO 10303-11, Annex D) as SVG.
//!
//! A schema's declarations are dealt out to pages, each page becomes a chart of boxes and
//! lines, the chart is laid out from left to right, and the pages are drawn one below another.

mod chart;
mod drafter;
mod layout;
mod pages;
mod subject;
mod svg;

use stepflow_diagnostic::{Diagnostic, SourceFile};
use stepflow_express::resolve;

/// The diagram of a schema's own declarations, or of the neighbourhood of one entity.
///
/// `sources` holds the schema and all that it imports.
pub fn diagram(
    schema: &str,
    entity: Option<&str>,
    sources: &[SourceFile],
) -> Result<String, Vec<Diagnostic>> {
    let resolved = resolve(schema, sources)?;
    let dictionary = resolved.dictionary();
    let charts = match entity.map(|name| (name, dictionary.entity_named(name))) {
        None => subject::schema(&resolved),
        Some((_, Some(entity))) => subject::neighbourhood(&resolved, entity),
        Some((name, None)) => {
            let message = format!("`{}` has no entity `{name}`", dictionary.name());
            let names = dictionary.entities().map(|(_, entity)| &entity.name);
            return Err(vec![
                Diagnostic::error("express.unknown-name", message).suggest(name, names),
            ]);
        }
    };
    let pages: Vec<_> = charts.into_iter().map(layout::lay_out).collect();
    Ok(svg::Document(&pages).to_string())
}
