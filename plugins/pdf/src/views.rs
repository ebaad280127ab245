//! Chooses the pages.

use stepflow_drawing::{Drawing, Item, ItemKind, Shared};
use stepflow_plot::geometry::Bounds;
use stepflow_plot::{Extents, View};
use stepflow_plugin::{Context, Loss, Result};

/// Without names: the sheets, after the model space unless they were laid out to show most of it.
pub fn choose<'d>(
    context: &Context,
    drawing: &'d Drawing,
    names: &[String],
) -> Result<Vec<View<'d>>> {
    if !names.is_empty() {
        return names.iter().map(|name| View::named(drawing, name)).collect();
    }
    let mut views: Vec<_> = View::sheets(drawing).collect();
    let unseen = unseen_items(drawing);
    if views.is_empty() || 2 * unseen.len() > drawing.items.len() {
        views.insert(0, View::Model(drawing));
    } else if let Some(first) = unseen.first() {
        let reason = "no sheet shows it; `model` in the option `sheets` prints it";
        let loss = Loss::dropped("item of the model space", reason).times(unseen.len() as u64);
        context.lose(loss.at(first.origin()));
    }
    Ok(views)
}

fn unseen_items(drawing: &Drawing) -> Vec<&Shared<Item>> {
    // A lone viewport is what a CAD program puts on a sheet by itself.
    let laid_out = drawing.sheets.iter().filter(|sheet| sheet.items.len() > 1);
    let window = |item: &Shared<Item>| match &item.kind {
        ItemKind::Viewport(viewport) => Some(
            Bounds::around(viewport.centre, viewport.size)
                .transformed(viewport.placement().inverse()),
        ),
        _ => None,
    };
    let windows: Vec<_> = laid_out.flat_map(|sheet| &sheet.items).filter_map(window).collect();
    let mut extents = Extents::new(true);
    let is_unseen = |item: &&Shared<Item>| {
        let bounds = extents.of(item);
        !windows.iter().any(|&window| bounds.is_empty() || bounds.overlaps(window))
    };
    drawing.items.iter().filter(is_unseen).collect()
}
