//! Words in boxes: tables, and frames of geometric tolerances.

use glam::{DAffine3, DMat3, DVec2};
use stepflow_drawing::{AnnotationKind, Horizontal, Item, ItemKind, Part, PartRole, Shared, Table};
use stepflow_drawing::{Text, TextBox, Tolerance, Vertical};
use stepflow_plot::geometry::{Bounds, angle_of};
use stepflow_plot::text::Layout;

use super::sketch::{Sketch, annotation};
use crate::conversion::Conversion;
use crate::graphic::{Graphic, Mapped, NO_SIZE};
use crate::record::Record;
use crate::text::plain;

impl<'m> Conversion<'m> {
    pub fn table(&mut self, graphic: &Graphic<'m>) -> Mapped<ItemKind> {
        let (dxf, names) = (self.dxf, self.dxf.table_grid);
        let grid = graphic.follow(dxf.table.grid).ok_or(NO_SIZE)?;
        let (position, direction) =
            (graphic.xyz(dxf.block_reference.position), grid.xyz(names.direction));
        let column_widths = grid.reals(names.column_widths);
        let cells: Vec<_> = grid.follow_all(names.cells).collect();
        let words = |cell: &Record| {
            let shown = Some(cell.text(dxf.table_cell.shown)).filter(|shown| !shown.is_empty());
            plain(shown.unwrap_or(cell.text(dxf.table_cell.content)))
        };
        let table = Table {
            position: graphic.project(position),
            rotation: angle_of(graphic.project_vector(direction)),
            row_heights: grid.reals(names.row_heights),
            cells: cells
                .chunks(column_widths.len().max(1))
                .map(|row| row.iter().map(words).collect())
                .collect(),
            column_widths,
        };
        let turned = DMat3::from_rotation_z(angle_of(direction.truncate()));
        let frame = graphic.frame * DAffine3::from_mat3_translation(turned, position);
        let block = grid.follow(names.picture).or(graphic.follow(dxf.block_reference.block));
        let items = block.map(|block| self.picture(block, frame)).transpose()?.unwrap_or_default();
        let part = |item: Shared<Item>| Part {
            role: if item.text().is_some() { PartRole::Wording } else { PartRole::Other },
            item,
        };
        let picture = if items.is_empty() {
            self.draw_table(graphic, &table, &cells)
        } else {
            items.into_iter().map(part).collect()
        };
        Ok(annotation(picture, AnnotationKind::Table(table)))
    }

    pub fn tolerance(&mut self, graphic: &Graphic<'m>) -> ItemKind {
        let names = self.dxf.tolerance;
        let style = self.dimension_style(**graphic);
        let content = graphic.text(names.content).replace("%%V", "%%v");
        let rows = content.lines().map(|row| {
            row.split("%%v").map(plain).filter(|words| !words.is_empty()).collect::<Vec<_>>()
        });
        let tolerance = Tolerance {
            position: graphic.point(names.position),
            rotation: angle_of(graphic.project_vector(graphic.xyz(names.direction))),
            rows: rows.filter(|row| !row.is_empty()).collect(),
            style: style.clone(),
        };
        let height = Some(style.text_height * style.scale).filter(|&height| height > 0.0);
        let mut model = self.new_text(style.text_style.clone(), height);
        (model.position, model.rotation) = (tolerance.position, tolerance.rotation);
        let mut sketch = Sketch::new(&mut self.styles, graphic);
        for (row, compartments) in (0..).zip(&tolerance.rows) {
            let mut top_left = DVec2::Y * model.height * f64::from(1 - 2 * row);
            for content in compartments {
                let text = Text { content: content.clone(), ..model.clone() };
                let width =
                    (Layout::of(&text).bounds.size().x + text.height).max(2.0 * text.height);
                let size = DVec2::new(width, 2.0 * text.height);
                draw_box(sketch.colour(style.line_colour), text, top_left, size);
                top_left.x += width;
            }
        }
        annotation(sketch.into_parts(), AnnotationKind::Tolerance(tolerance))
    }

    fn draw_table(&mut self, graphic: &Graphic, table: &Table, cells: &[Record]) -> Vec<Part> {
        self.approximate(
            **graphic,
            "the file has no picture of it, so it is drawn as a plain grid",
        );
        let (names, style) = (self.dxf.table_cell, self.styles.text_style(None));
        let [lefts, tops] = [&table.column_widths, &table.row_heights].map(|sizes| {
            let ends =
                sizes.iter().scan(0.0, |end, size| Some(std::mem::replace(end, *end + size)));
            ends.chain([sizes.iter().sum()]).collect::<Vec<f64>>()
        });
        let rows = 0..table.row_heights.len();
        let places =
            rows.flat_map(|row| (0..table.column_widths.len()).map(move |column| (column, row)));
        let mut sketch = Sketch::new(&mut self.styles, graphic);
        for (cell, (column, row)) in
            cells.iter().zip(places).filter(|(cell, _)| !cell.flag(names.merged))
        {
            let extent = |edges: &[f64], first: usize, span| {
                let span = cell.integer(span).clamp(1, (edges.len() - 1 - first) as i64);
                edges[first + span as usize] - edges[first]
            };
            let size = DVec2::new(
                extent(&lefts, column, names.column_span),
                extent(&tops, row, names.row_span),
            );
            let height = cell.positive(names.text_height).unwrap_or(table.row_heights[row] / 2.0);
            if size.min_element() > 0.0 && height > 0.0 {
                let mut text = Text::new(&table.cells[row][column], style.clone(), height);
                (text.position, text.rotation) = (table.position, table.rotation);
                text.text_box = Some(TextBox { width: Some(size.x), ..TextBox::default() });
                draw_box(&mut sketch, text, DVec2::new(lefts[column], -tops[row]), size);
            }
        }
        sketch.into_parts()
    }
}

/// The corner is in the axes of the text, which then moves to the middle of the box.
fn draw_box(sketch: &mut Sketch, text: Text, top_left: DVec2, size: DVec2) {
    let (axes, centre) = (text.placement(), top_left + size * DVec2::new(0.5, -0.5));
    let corners =
        Bounds::around(centre, size).corners().map(|corner| axes.transform_point2(corner));
    sketch.chain(PartRole::Other, corners.into(), true);
    let position = axes.transform_point2(centre);
    sketch.wording(Text {
        position,
        horizontal: Horizontal::Centre,
        vertical: Vertical::Middle,
        ..text
    });
}
