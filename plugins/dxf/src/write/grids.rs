//! ACAD_TABLE, and the style that it needs.

use stepflow_drawing::{Curve, DAffine2, DVec2, Item, ItemKind, Part, Shared, Table};
use stepflow_plot::geometry::angle_of;
use stepflow_plugin::Loss;

use super::formats::escaped;
use super::groups::{Groups, Handle, Xyz};
use super::items::Entity;
use super::objects::put_dictionary;
use super::scribe::{STANDARD, Scribe};

impl Scribe<'_> {
    pub fn table(&mut self, table: &Table, picture: &[Part], entity: &mut Entity) {
        let to_table = DAffine2::from_angle_translation(table.rotation, table.position).inverse();
        let local = picture
            .iter()
            .map(|part| Some(Part { role: part.role, item: moved(&part.item, to_table)? }));
        let [rows, columns] = [&table.row_heights, &table.column_widths].map(Vec::len);
        let is_whole = rows * columns > 0
            && table.cells.len() == rows
            && table.cells.iter().all(|row| row.len() == columns);
        let Some(local) = local.collect::<Option<Vec<_>>>().filter(|_| self.is_r2018 && is_whole)
        else {
            let loss =
                Loss::approximated("table", "it is written as a block of its lines and texts");
            return self.insert_picture(picture, loss, entity);
        };
        let reason = "merged cells and formats are only in its picture, until it is edited";
        self.lose(Loss::approximated("table", reason), entity.item.origin());

        let (block, position) =
            (self.picture('T', &local, entity.item), entity.lift()(table.position));
        let style = *self.dictionaries.table_style.get_or_insert_with(|| self.handles.take());
        let heights = picture.iter().filter_map(|part| Some(part.item.text()?.height));
        let height = heights.reduce(f64::min).unwrap_or(table.row_heights[0] / 2.0);
        self.open("ACAD_TABLE", "AcDbBlockReference", entity);
        (entity.out.put(2, &block.name).put(10, position).fixed("100=AcDbTable|280=0"))
            .put(342, style)
            .put(343, block.handle)
            .put(11, Xyz(DVec2::from_angle(table.rotation), 0.0))
            .put(90, 22)
            .put(91, rows)
            .put(92, columns)
            .fixed("93=0|94=0|95=0|96=0")
            .put_all(141, table.row_heights.iter().copied())
            .put_all(142, table.column_widths.iter().copied());
        table
            .cells
            .iter()
            .flatten()
            .for_each(|words| put_cell(&escaped(words), height, entity.out));
        self.close(entity, None);
    }

    /// Writes the dictionary of styles, with one that has neither a title nor a heading.
    pub fn table_styles(&mut self, style: Handle, root: Handle) -> Handle {
        let (dictionary, text_style) =
            (self.handles.take(), self.text_styles.standard().name.clone());
        put_dictionary(dictionary, root, [(STANDARD, style)], &mut self.objects);
        let out = self.object("TABLESTYLE", style, dictionary);
        out.fixed("100=AcDbTableStyle|280=0|3=Standard|70=0|71=0|40=0.0|41=0.0|280=1|281=1");
        for _ in ["data", "title", "heading"] {
            out.put(7, &text_style).fixed("140=2.5|170=5|62=0|63=257|283=0|90=4|91=0|1=");
            for border in 0..6 {
                out.put(274 + border, -2).put(284 + border, 1).put(64 + border, 0);
            }
        }
        dictionary
    }
}

fn put_cell(content: &str, text_height: f64, out: &mut Groups) {
    // 91 says that the text height is the cell's own.
    out.fixed("171=1|172=0|173=0|174=0|175=1|176=1|91=32|178=0|145=0.0").put(140, text_height);
    out.fixed("92=0|301=CELL_VALUE");
    if content.is_empty() {
        out.fixed("93=3|90=0");
    } else {
        out.fixed("93=2|90=4").pieces([2, 1], content);
    }
    out.fixed("94=0|300=").pieces([303, 302], content).put(304, "ACVALUE_END");
}

/// Turned and shifted, if it is of a kind that tables are drawn with.
fn moved(item: &Shared<Item>, motion: DAffine2) -> Option<Shared<Item>> {
    let shift = |point: &mut DVec2| *point = motion.transform_point2(*point);
    let curve = |curve: &mut Curve| {
        match curve {
            Curve::Line(line) => [&mut line.start, &mut line.finish].into_iter().for_each(shift),
            Curve::Polyline(polyline) => polyline.points.iter_mut().for_each(shift),
            _ => return None,
        }
        Some(())
    };
    let (turn, mut moved_item) = (angle_of(motion.x_axis), Item::clone(item));
    match &mut moved_item.kind {
        ItemKind::Stroke(stroke) => curve(&mut stroke.curve)?,
        ItemKind::Marker(marker) => shift(&mut marker.position),
        ItemKind::Face(face) => face.corners.iter_mut().for_each(shift),
        ItemKind::Hatch(hatch) if hatch.pattern.is_none() => {
            let mut edges = hatch.outlines.iter_mut().flat_map(|outline| &mut outline.edges);
            edges.try_for_each(|edge| curve(&mut edge.curve))?;
        }
        ItemKind::Text(text) => {
            shift(&mut text.position);
            text.rotation += turn;
        }
        ItemKind::BlockInsert(insert) => {
            shift(&mut insert.position);
            insert.rotation += turn;
            for attribute in &mut insert.attributes {
                attribute.text.text()?;
                attribute.text = moved(&attribute.text, motion)?;
            }
        }
        _ => return None,
    }
    moved_item.elevation = None;
    Some(Shared::with_origin(moved_item, item.origin()))
}
