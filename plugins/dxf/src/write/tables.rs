//! The TABLES section.

use stepflow_drawing::{Colour, DVec2, Layer, LineType, Shared, Subject, TextStyle};

use super::catalog::Listing;
use super::dimension_styles::Setting;
use super::groups::{Degrees, Groups, Handle, flags};
use super::pens::transparency;
use super::scribe::{CONTINUOUS, Scribe};

const DEFAULT_WEIGHT: i32 = -3;

impl Scribe<'_> {
    pub fn tables(&mut self) -> Groups {
        let mut out = Groups::default();
        self.active_view(&mut out);

        open_table("LTYPE", self.line_types.handle, self.line_types.records.len(), &mut out);
        for (line_type, listing) in &self.line_types.records {
            open_record(
                ["LTYPE", "AcDbLinetypeTableRecord"],
                listing,
                self.line_types.handle,
                0,
                &mut out,
            );
            put_line_type(line_type, &mut out);
        }
        open_table("LAYER", self.layers.handle, self.layers.records.len(), out.put(0, "ENDTAB"));
        for (layer, listing) in self.layers.records.clone() {
            self.layer(&layer, &listing, &mut out);
        }
        open_table(
            "STYLE",
            self.text_styles.handle,
            self.text_styles.records.len(),
            out.put(0, "ENDTAB"),
        );
        for (style, listing) in &self.text_styles.records {
            open_record(
                ["STYLE", "AcDbTextStyleTableRecord"],
                listing,
                self.text_styles.handle,
                0,
                &mut out,
            );
            put_text_style(style, &mut out);
        }
        for name in ["VIEW", "UCS"] {
            open_table(name, self.handles.take(), 0, out.put(0, "ENDTAB"));
        }
        self.application_table(out.put(0, "ENDTAB"));
        self.dimension_style_table(out.put(0, "ENDTAB"));
        open_table(
            "BLOCK_RECORD",
            self.block_table.handle,
            self.block_records.0,
            out.put(0, "ENDTAB"),
        );
        out.append(&self.block_records.1).put(0, "ENDTAB");
        out
    }

    /// So that the drawing opens with all of it in sight.
    fn active_view(&mut self, out: &mut Groups) {
        const ASPECT: f64 = 1.5;
        let (table, extents) = (self.handles.take(), self.extents());
        let height = 1.1 * (extents.size() / DVec2::new(ASPECT, 1.0)).max_element();
        open_table("VPORT", table, 1, out);
        let listing = Listing { handle: self.handles.take(), name: "*Active".into() };
        open_record(["VPORT", "AcDbViewportTableRecord"], &listing, table, 0, out);
        (out.fixed("10=0.0|20=0.0|11=1.0|21=1.0").put(12, extents.centre()))
            .fixed("13=0.0|23=0.0|14=10.0|24=10.0|15=10.0|25=10.0")
            .fixed("16=0.0|26=0.0|36=1.0|17=0.0|27=0.0|37=0.0")
            .put(40, if height > 0.0 { height } else { 1.0 })
            .put(41, ASPECT)
            .fixed("42=50.0|43=0.0|44=0.0|50=0.0|51=0.0")
            .fixed("71=0|72=1000|73=1|74=3|75=0|76=0|77=0|78=0|0=ENDTAB");
    }

    fn layer(&mut self, layer: &Shared<Layer>, listing: &Listing, out: &mut Groups) {
        let (pen, origin) = (&layer.pen, layer.origin());
        let state = flags([(1, layer.frozen), (4, layer.locked)]);
        open_record(["LAYER", "AcDbLayerTableRecord"], listing, self.layers.handle, state, out);
        let (number, rgb) = self.colour(pen.colour.unwrap_or(Colour::FOREGROUND), origin);
        let line_type = pen.line_type.as_ref().unwrap_or(&self.line_types.records[CONTINUOUS].0);
        (out.put(62, if layer.visible { number } else { -number }).put(420, rgb))
            .put(6, &self.line_types[line_type].name)
            .put(290, (!layer.plotted).then_some(false))
            .put(370, pen.weight.map_or(DEFAULT_WEIGHT, |weight| self.weight(weight, origin)))
            .put(390, self.dictionaries.normal_plot_style);

        let mut own =
            [("AcAecLayerStandard", Groups::default()), ("AcCmTransparency", Groups::default())];
        if let Some(description) = &layer.description {
            own[0].1.put(1000, "").pieces([1000; 2], description);
        }
        own[1]
            .1
            .put(1071, pen.opacity.filter(|_| self.keeps_opacity(pen, origin)).map(transparency));
        let own = own.into_iter().filter(|(_, data)| !data.as_str().is_empty());
        self.extended_data(&Subject::Layer(layer.clone()), own, out);
    }

    fn application_table(&mut self, out: &mut Groups) {
        let table = self.handles.take();
        open_table("APPID", table, self.applications.len(), out);
        let others = self.applications.values().filter(|name| *name != "ACAD");
        for name in ["ACAD"].into_iter().chain(others.map(String::as_str)) {
            let listing = Listing { handle: self.handles.take(), name: name.into() };
            open_record(["APPID", "AcDbRegAppTableRecord"], &listing, table, 0, out);
        }
    }

    fn dimension_style_table(&mut self, out: &mut Groups) {
        let (table, styles) = (self.dimension_styles.handle, self.dimension_styles.records.clone());
        open_table("DIMSTYLE", table, styles.len(), out);
        out.put(100, "AcDbDimStyleTable");
        for (style, listing) in styles {
            open_record(["DIMSTYLE", "AcDbDimStyleTableRecord"], &listing, table, 0, out);
            let is_given =
                |(_, setting): &(u16, Setting)| *setting != Setting::Handle(Handle::default());
            for (code, setting) in self.settings(&style).into_iter().filter(is_given) {
                out.put(code, &setting);
            }
        }
    }
}

fn open_table(name: &str, handle: Handle, count: usize, out: &mut Groups) {
    out.put(0, "TABLE").put(2, name).put(5, handle).fixed("330=0|100=AcDbSymbolTable");
    out.put(70, count.min(i16::MAX as usize));
}

fn open_record(
    [record_type, subclass]: [&str; 2],
    listing: &Listing,
    table: Handle,
    flags: i32,
    out: &mut Groups,
) {
    // In a DIMSTYLE, the code 5 was taken before there were handles.
    let handle_code = if record_type == "DIMSTYLE" { 105 } else { 5 };
    out.put(0, record_type).put(handle_code, listing.handle).put(330, table);
    out.put(100, "AcDbSymbolTableRecord").put(100, subclass).put(2, &listing.name).put(70, flags);
}

fn put_line_type(line_type: &LineType, out: &mut Groups) {
    let length: f64 = line_type.pattern.iter().map(|element| element.abs()).sum();
    out.put(3, line_type.description.as_deref().unwrap_or_default());
    out.put(72, b'A').put(73, line_type.pattern.len()).put(40, length);
    for &element in &line_type.pattern {
        out.put(49, element).put(74, 0);
    }
}

fn put_text_style(style: &TextStyle, out: &mut Groups) {
    const VARIABLE_PITCH_SANS: i32 = 34;
    // With a TrueType font, CAD programs find the Asian characters by themselves.
    let fallback = if style.family.is_some() { "" } else { "arial.ttf" };
    (out.put(40, style.height.unwrap_or(0.0)).put(41, style.width_factor))
        .put(50, Degrees(style.slant))
        .put(71, 0)
        .put(42, style.height.unwrap_or(2.5))
        .put(3, style.font_file.as_deref().unwrap_or(fallback))
        .put(4, style.wide_font_file.as_deref().unwrap_or_default());
    if let Some(family) = &style.family {
        let face =
            flags([(VARIABLE_PITCH_SANS, true), (1 << 24, style.italic), (1 << 25, style.bold)]);
        out.put(1001, "ACAD").put(1000, family).put(1071, face);
    }
}
