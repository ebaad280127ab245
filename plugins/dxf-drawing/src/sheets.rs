//! The model space, and the layouts as sheets with their viewports.

use glam::{DAffine3, DVec2, DVec3};
use rustc_hash::FxHashSet;
use stepflow_drawing::{Drawing, Item, ItemKind, LengthUnit, MarkerStyle, Outline};
use stepflow_drawing::{Shared, Sheet, Viewport, cad};

use stepflow_plugin::{Diagnostic, Result};

use crate::conversion::Conversion;
use crate::glossary::Glossary;
use crate::graphic::{Graphic, Mapped, NO_SIZE, Skip};
use crate::record::Record;

const PERSPECTIVE: i64 = 1;
const CLIPPED: i64 = 0x1_0000;
const OFF: i64 = 0x2_0000;

pub fn unit_named(name: &str) -> Result<LengthUnit> {
    let units = || (1..).map_while(LengthUnit::numbered);
    units().find(|unit| unit.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        Diagnostic::error("option.value", format!("`{name}` is not a unit of length"))
            .hint("give one such as `millimetre`, `metre`, `inch` or `foot`")
            .suggest(name, units().map(|unit| unit.name))
    })
}

impl<'m> Conversion<'m> {
    pub fn drawing(&mut self, file: Record<'m>) -> Result<Shared<Drawing>> {
        let (header, names) = (self.header, self.dxf.header_section);
        let items = self.space(file.follow(self.dxf.dxf_file.model_space))?;
        let glossary = self.options.glossary.as_ref().map(Glossary::parse).transpose()?;
        let drawing = Drawing {
            name: header.text(names.title).into(),
            bounds: self.bounds(&items),
            items,
            unit: self.unit()?,
            sheets: self.sheets(file)?,
            line_type_scale: header.positive(names.linetype_scale).unwrap_or(1.0),
            dashes_in_model: (!header.flag(names.paper_linetype_scaling)).then_some(true),
            marker_style: marker_style(
                header.integer(names.point_mode),
                header.positive(names.point_size),
            ),
            georeference: self.georeference(),
            language: self
                .options
                .language
                .clone()
                .or(glossary.map(|g| g.source_language().into())),
        };
        Ok(Shared::with_origin(drawing, header.origin()))
    }

    pub fn viewport(&mut self, graphic: &Graphic<'m>) -> Mapped<ItemKind> {
        let names = self.dxf.viewport;
        let direction = graphic.xyz(names.view_direction).normalize_or(DVec3::Z);
        if graphic.has_bits(names.flags, PERSPECTIVE) || direction.z < 1.0 - 1e-6 {
            return Err(Skip::Lost("it does not look straight down on the model"));
        }
        let sizes =
            [names.width, names.height, names.view_height].map(|size| graphic.positive(size));
        let [Some(width), Some(height), Some(view_height)] = sizes else { return Err(NO_SIZE) };
        let rotation = graphic.radians(names.twist_angle);
        let from_target = DVec2::from_angle(-rotation).rotate(graphic.xy(names.view_centre));
        let mut frozen_layers = Vec::new();
        for layer in graphic.follow_all(names.frozen_layers) {
            let layer = self.styles.layer(Some(layer));
            if !frozen_layers.contains(&layer) {
                frozen_layers.push(layer);
            }
        }
        let border =
            graphic.follow(names.clip_boundary).filter(|_| graphic.has_bits(names.flags, CLIPPED));
        let border = border.map(|border| self.graphic(border, graphic.frame));
        Ok(ItemKind::Viewport(Viewport {
            centre: graphic.point(names.centre),
            size: DVec2::new(width, height),
            focus: graphic.xy(names.view_target) + from_target,
            scale: height / view_height,
            rotation,
            clip: border.and_then(|border| self.curve(&border)?.ok()).map(Outline::from),
            frozen_layers,
        }))
    }

    /// In a layout that was not the active one, no viewport has a status or an identifier.
    pub fn is_switched_off(&self, record: Record) -> bool {
        let names = self.dxf.viewport;
        record.has_bits(names.flags, OFF)
            || (record.integer(names.identifier) > 1 && record.integer(names.status) == 0)
    }

    fn space(&mut self, definition: Option<Record<'m>>) -> Result<Vec<Shared<Item>>> {
        let (Some(definition), viewport) = (definition, self.dxf.viewport) else {
            return Ok(Vec::new());
        };
        // The first viewport is the window that the sheet itself is seen through.
        let all = definition.follow_all(self.dxf.block_definition.entities);
        let viewports = all.filter(|entity| entity.is_a(viewport));
        let own = viewports.min_by_key(|each| each.integer(viewport.identifier) != 1);
        let own = own.filter(|own| own.integer(viewport.identifier) <= 1).map(Record::id);
        let mut entities = self.entities(definition);
        entities.retain(|entity| Some(entity.id()) != own);
        self.items_of(&entities, DAffine3::IDENTITY)
    }

    fn bounds(&mut self, items: &[Shared<Item>]) -> Option<[DVec2; 2]> {
        let bounds = self.extents.of_all(items);
        Some([bounds.min, bounds.max]).filter(|corners| corners.iter().all(|c| c.is_finite()))
    }

    fn unit(&self) -> Result<Option<LengthUnit>> {
        let number = self.header.integer(self.dxf.header_section.units);
        let stated = number.try_into().ok().and_then(LengthUnit::numbered);
        let unit = stated.or(self.options.unit.as_deref().map(unit_named).transpose()?);
        if unit.is_none() {
            let note =
                Diagnostic::note("dxf-drawing.no-unit", "the drawing does not state its unit");
            self.context
                .report(note.hint("its numbers are kept; the option `unit` gives them one"));
        }
        Ok(unit)
    }

    fn sheets(&mut self, file: Record<'m>) -> Result<Vec<Shared<Sheet>>> {
        let (dxf, names) = (self.dxf, self.dxf.layout);
        let model = file.follow(dxf.dxf_file.model_space).map(Record::id);
        let mut layouts: Vec<_> = self.source.all(names).collect();
        layouts.sort_by_key(|layout| layout.integer(names.tab_order));
        let mut pages: Vec<_> = (layouts.into_iter())
            .filter(|layout| !layout.text(names.name).eq_ignore_ascii_case("model"))
            .filter_map(|layout| Some((layout.follow(names.block)?, Some(layout))))
            .collect();
        // Before R2000 there are no layouts, but there is a paper space.
        let is_paper = |block: &Record| block.name().to_uppercase().starts_with("*PAPER_SPACE");
        let others = file.follow_all(dxf.dxf_file.blocks).filter(is_paper);
        let loose = file.follow(dxf.dxf_file.paper_space).into_iter().chain(others);
        let is_used = |block: &Record| block.count(dxf.block_definition.entities) > 0;
        pages.extend(loose.filter(is_used).map(|block| (block, None)));
        let mut seen: FxHashSet<_> = model.into_iter().collect();
        pages.retain(|(block, _)| seen.insert(block.id()));
        (1..)
            .zip(pages)
            .map(|(number, (block, layout))| self.sheet(number, block, layout))
            .collect()
    }

    fn sheet(
        &mut self,
        number: usize,
        block: Record<'m>,
        layout: Option<Record>,
    ) -> Result<Shared<Sheet>> {
        let (header, names) = (self.header, self.dxf.header_section);
        let items = self.space(Some(block))?;
        let [low, high] = [names.paper_limits_min, names.paper_limits_max].map(|a| header.xy(a));
        let in_inches = header.has(names.metric) && !header.flag(names.metric);
        let mut sheet = Sheet {
            name: format!("Layout{number}"),
            bounds: self.bounds(&items),
            items,
            unit: unit_named(if in_inches { "inch" } else { "millimetre" })?,
            corner: low,
            size: Some(high - low).filter(|size| size.min_element() > 0.0),
            paper: None,
        };
        if let Some(layout) = layout {
            self.set_up_paper(&mut sheet, layout)?;
        }
        Ok(Shared::with_origin(sheet, layout.unwrap_or(block).origin()))
    }

    fn set_up_paper(&self, sheet: &mut Sheet, layout: Record) -> Result<()> {
        let names = self.dxf.layout;
        let pair = |x, y| DVec2::new(layout.real(x), layout.real(y));
        sheet.name = layout.text(names.name).into();
        sheet.paper = layout.words(names.paper_name);
        sheet.unit =
            unit_named(if layout.integer(names.paper_unit) == 0 { "inch" } else { "millimetre" })?;
        let scale = pair(names.scale_numerator, names.scale_denominator);
        if scale.min_element() > 1e-9 && (scale.x / scale.y - 1.0).abs() > 1e-9 {
            let metres = sheet.unit.metres * scale.x / scale.y;
            let scaled = LengthUnit { name: "paper unit".into(), metres };
            sheet.unit = scaled.number().and_then(LengthUnit::numbered).unwrap_or(scaled);
        }
        let millimetres = sheet.unit.metres * 1000.0;
        let size = match layout.integer(names.quarter_turns) % 2 {
            0 => pair(names.paper_width, names.paper_height),
            _ => pair(names.paper_height, names.paper_width),
        } / millimetres;
        let inset =
            pair(names.left_margin, names.bottom_margin) + pair(names.origin_x, names.origin_y);
        let (low, high) = (layout.xy(names.limits_min), layout.xy(names.limits_max));
        let limits_are_the_paper = (high - low).distance(size) < size.length() / 100.0;
        sheet.corner = if limits_are_the_paper { low } else { DVec2::ZERO - inset / millimetres };
        sheet.size = Some(size).filter(|size| size.min_element() > 0.0);
        Ok(())
    }
}

fn marker_style(mode: i64, size: Option<f64>) -> Option<MarkerStyle> {
    let shape = cad::MARKERS.meaning(mode & 7).unwrap_or_default();
    (mode > 0).then_some(MarkerStyle {
        shape,
        circled: mode & 32 != 0,
        boxed: mode & 64 != 0,
        size,
    })
}
