//! The structure of the file: pages, symbols, bookmarks and the list of layers.

use pdf_writer::{Name, Rect, Ref, TextStr};
use stepflow_drawing::{DVec2, Drawing};
use stepflow_plot::geometry::Bounds;
use stepflow_plot::{Page, Symbol, View};
use stepflow_plugin::Result;

use crate::canvas::{Canvas, Store, length};
use crate::embedding::Subsets;
use crate::fonts::Fonts;
use crate::resources::{Objects, Resources};

const POINTS_PER_MILLIMETRE: f64 = 72.0 / 25.4;
/// Viewers show pages from 3 to 14400 units long. A larger page gets larger units.
const SIDES: [f64; 2] = [3.0, 14400.0];

pub fn write(drawing: &Drawing, views: &[View], pages: &[Page], fonts: &Fonts) -> Result<Vec<u8>> {
    let mut objects = Objects::new();
    let [catalog, tree, information] = [(); 3].map(|()| objects.reserve());
    let mut store =
        Store { resources: Resources::new(&mut objects), objects, subsets: Subsets::new(fonts)? };
    let pages: Vec<_> = pages.iter().map(|page| add_page(page, tree, &mut store)).collect();

    let Store { mut objects, resources, subsets } = store;
    resources.write(&subsets.embed(&mut objects)?, &mut objects);
    objects.pdf.pages(tree).count(pages.len() as i32).kids(pages.iter().copied());
    let bookmarks = add_bookmarks(views, &pages, &mut objects);
    (objects.pdf.document_info(information).producer(TextStr("stepflow")))
        .title(TextStr(&drawing.name));

    let mut root = objects.pdf.catalog(catalog);
    root.pages(tree).outlines(bookmarks);
    if let Some(language) = &drawing.language {
        root.lang(TextStr(language));
    }
    if let layers @ [_, ..] = &resources.layers()[..] {
        let mut optional = root.insert(Name(b"OCProperties")).dict();
        optional.insert(Name(b"OCGs")).array().items(layers);
        optional.insert(Name(b"D")).dict().insert(Name(b"Order")).array().items(layers);
    }
    drop(root);
    Ok(objects.pdf.finish())
}

fn add_page(page: &Page, tree: Ref, store: &mut Store) -> Ref {
    let first_symbol = store.resources.symbols.len();
    for symbol in &page.symbols {
        add_symbol(symbol, first_symbol, page.size, store);
    }
    let unit = (page.size.max_element() * POINTS_PER_MILLIMETRE / SIDES[1]).ceil().max(1.0);
    let scale = POINTS_PER_MILLIMETRE / unit;
    let [width, height] = (page.size * scale).max(DVec2::splat(SIDES[0])).to_array().map(length);

    let mut canvas = Canvas::new(store, first_symbol);
    canvas.content.transform([scale as f32, 0.0, 0.0, -scale as f32, 0.0, height]);
    let content = canvas.paint(&page.marks);
    let (content, id) = (store.objects.stream(&content, |_| {}), store.objects.reserve());
    let mut object = store.objects.pdf.page(id);
    object.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(content);
    if unit > 1.0 {
        object.user_unit(length(unit));
    }
    object.pair(Name(b"Resources"), store.resources.id);
    id
}

fn add_symbol(symbol: &Symbol, first_symbol: usize, page_size: DVec2, store: &mut Store) {
    let content = Canvas::new(store, first_symbol).paint(&symbol.marks);
    // The box clips, and bounds leave out the widths of lines and the tails of letters.
    let bounds: Bounds = symbol.marks.iter().map(|mark| mark.bounds).collect();
    let Bounds { min, max } =
        bounds.grown(bounds.size().max_element() + page_size.min_element() / 20.0);
    let id = store.objects.stream(&content, |form| {
        form.pair(Name(b"Type"), Name(b"XObject")).pair(Name(b"Subtype"), Name(b"Form"));
        form.pair(
            Name(b"BBox"),
            Rect::new(length(min.x), length(min.y), length(max.x), length(max.y)),
        );
        form.pair(Name(b"Resources"), store.resources.id);
    });
    store.resources.symbols.push(id);
}

/// One for each page, with the name of its sheet.
fn add_bookmarks(views: &[View], pages: &[Ref], objects: &mut Objects) -> Ref {
    let outline = objects.reserve();
    let ids: Vec<_> = pages.iter().map(|_| objects.reserve()).collect();
    for (at, (view, &page)) in views.iter().zip(pages).enumerate() {
        let mut bookmark = objects.pdf.outline_item(ids[at]);
        let title = if matches!(view, View::Model(_)) { "Model" } else { view.name() };
        bookmark.title(TextStr(title)).parent(outline).dest().page(page).fit();
        if let Some(previous) = at.checked_sub(1) {
            bookmark.prev(ids[previous]);
        }
        if let Some(&next) = ids.get(at + 1) {
            bookmark.next(next);
        }
    }
    objects.pdf.outline(outline).first(ids[0]).last(ids[ids.len() - 1]).count(ids.len() as i32);
    outline
}
