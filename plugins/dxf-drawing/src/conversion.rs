//! The state of one mapping, and the step from any entity to its item.

use std::cell::Cell;

use glam::DAffine3;
use rustc_hash::FxHashMap;
use stepflow_drawing::{Document, ExtendedData, Item, ItemKind, Shared, Subject, Translation};
use stepflow_plot::Extents;
use stepflow_plugin::{Context, Diagnostic, EntityId, Id, Loss, Model, Result};

use crate::Options;
use crate::annotations::DimensionStyles;
use crate::blocks::Blocks;
use crate::graphic::{Graphic, Mapped, Skip};
use crate::record::{Record, Source};
use crate::styles::Styles;
use crate::vocabulary::Dxf;

type Mapper<'m> = fn(&mut Conversion<'m>, &Graphic<'m>) -> Mapped<ItemKind>;

pub struct Conversion<'m> {
    pub context: &'m Context,
    pub options: &'m Options,
    pub source: &'m Source<'m>,
    pub dxf: &'m Dxf,
    pub header: Record<'m>,
    pub styles: Styles<'m>,
    pub dimension_styles: DimensionStyles,
    pub blocks: Blocks<'m>,
    pub extents: Extents,
    pub masks_are_framed: bool,
    /// The first item that was made from each entity.
    pub items: FxHashMap<Id, Shared<Item>>,
    pub extended_data: Vec<Shared<ExtendedData>>,
    pub translations: Vec<Shared<Translation>>,
}

pub fn convert(context: &Context, options: &Options, model: &Model) -> Result<Document> {
    let source = &Source { model, dxf: Dxf::bind(model.dictionary()?)?, unusable: Cell::new(None) };
    let dxf = &source.dxf;
    let no_file = || {
        Diagnostic::error("dxf-drawing.no-file", "the model has no `dxf_file` with a header")
            .hint("a `validate` step before this one lists what else it lacks")
    };
    let file = source.all(dxf.dxf_file).next().ok_or_else(no_file)?;
    let conversion = Conversion {
        context,
        options,
        source,
        dxf,
        header: file.follow(dxf.dxf_file.header).ok_or_else(no_file)?,
        styles: Styles::new(context, source),
        dimension_styles: DimensionStyles::default(),
        blocks: Blocks::new(source),
        extents: Extents::default(),
        masks_are_framed: false,
        items: FxHashMap::default(),
        extended_data: Vec::new(),
        translations: Vec::new(),
    };
    conversion.document(file)
}

impl<'m> Conversion<'m> {
    fn document(mut self, file: Record<'m>) -> Result<Document> {
        self.survey_objects(file);
        for record in self.source.all(self.dxf.dimension_style) {
            self.named_dimension_style(record);
        }
        for record in self.source.all(self.dxf.layer_record) {
            let layer = self.styles.layer(Some(record));
            self.attach_data(record, &Subject::Layer(layer));
        }
        let drawing = self.drawing(file)?;
        let blocks = self.all_blocks(file)?;
        if let Some(number) = self.source.unusable.take() {
            self.context
                .report(unusable(number, "a style or a setting has").hint("it was read as 0"));
        }
        let (groups, ties) = (self.groups(file), self.ties());
        Ok(Document {
            drawing,
            layers: self.styles.layers.into_values(),
            line_types: self.styles.line_types.into_values(),
            text_styles: self.styles.text_styles.into_values(),
            dimension_styles: self.dimension_styles.into_values(),
            blocks,
            groups,
            ties,
            translations: self.translations,
            extended_data: self.extended_data,
        })
    }

    /// `None` if the entity is lost, which has then been said.
    pub fn item(&mut self, record: Record<'m>, frame: DAffine3) -> Result<Option<Shared<Item>>> {
        let dxf = self.dxf;
        let outer = self.source.unusable.take();
        let graphic = self.graphic(record, frame);
        let mut kind = self.kind(&graphic);
        if let Some(number) = self.source.unusable.replace(outer) {
            let warning = unusable(number, &format!("this {} has", record.record_type()));
            self.context.report(warning.at(record.origin()).hint("correct or erase the entity"));
            if !matches!(kind, Err(Skip::Failed(_))) {
                kind = Err(Skip::Lost("it has a number that is out of range"));
            }
        }
        let kind = match kind {
            Ok(kind) => kind,
            Err(Skip::Failed(error)) => return Err(error),
            Err(Skip::Lost(reason)) => {
                self.context.lose(Loss::dropped(record.record_type(), reason).at(record.origin()));
                return Ok(None);
            }
        };
        if graphic.is_uneven() || record.real(dxf.graphic.thickness) != 0.0 {
            self.approximate(record, "it has depth, and a drawing shows it from above");
        }
        let is_hidden = record.has_bits(dxf.attribute.flags, 1) || self.is_switched_off(record);
        let item = Item {
            visible: !record.flag(dxf.graphic.invisible) && !is_hidden,
            elevation: graphic.elevation(),
            layer: graphic.layer,
            pen: graphic.pen,
            kind,
        };
        let item = Shared::with_origin(item, record.origin());
        self.items.entry(record.id()).or_insert_with(|| item.clone());
        self.attach_data(record, &Subject::Item(item.clone()));
        Ok(Some(item))
    }

    pub fn graphic(&mut self, record: Record<'m>, frame: DAffine3) -> Graphic<'m> {
        let layer = self.styles.layer(record.follow(self.dxf.graphic.layer));
        let pen = self.styles.pen_of(record);
        Graphic::new(record, layer, pen, frame, record.xyz(self.dxf.graphic.extrusion))
    }

    pub fn approximate(&self, record: Record, reason: &str) {
        self.context.lose(Loss::approximated(record.record_type(), reason).at(record.origin()));
    }

    fn kind(&mut self, graphic: &Graphic<'m>) -> Mapped<ItemKind> {
        let dxf = self.dxf;
        if let Some(curve) = self.curve(graphic) {
            return curve.map(ItemKind::from);
        }
        let mappers: [(EntityId, Mapper<'m>); 14] = [
            (dxf.text.into(), |this, text| this.text(text, None).map(ItemKind::from)),
            (dxf.mtext.into(), |this, text| this.mtext(text, None).map(ItemKind::from)),
            (dxf.table.into(), Self::table),
            (dxf.block_reference.into(), Self::insert),
            (dxf.point.into(), |this, point| Ok(this.marker(point))),
            (dxf.solid.into(), |this, solid| Ok(this.face(solid))),
            (dxf.hatch.into(), |this, hatch| this.hatch(hatch)),
            (dxf.wipeout.into(), |this, wipeout| this.mask(wipeout)),
            (dxf.dimension.into(), Self::dimension),
            (dxf.leader.into(), Self::leader),
            (dxf.multileader.into(), Self::multileader),
            (dxf.tolerance.into(), |this, tolerance| Ok(this.tolerance(tolerance))),
            (dxf.mline.into(), Self::multiline),
            (dxf.viewport.into(), Self::viewport),
        ];
        match mappers.into_iter().find(|&(entity, _)| graphic.is_a(entity)) {
            Some((_, map)) => map(self, graphic),
            None => Err(Skip::Lost(why_not_drawn(&graphic.record_type()))),
        }
    }
}

fn why_not_drawn(record_type: &str) -> &'static str {
    match record_type {
        "3DFACE" | "3DSOLID" | "BODY" | "MESH" | "REGION" => "a drawing has no surfaces or solids",
        _ if record_type.ends_with("SURFACE") => "a drawing has no surfaces or solids",
        "IMAGE" | "OLEFRAME" | "OLE2FRAME" => "a drawing has no images or embedded files",
        _ if record_type.ends_with("UNDERLAY") => "a drawing has no images or embedded files",
        "SHAPE" => "its outline is in a font file",
        "ACAD_PROXY_ENTITY" => "only the program that made it knows its meaning",
        _ => "a drawing has no such item",
    }
}

fn unusable(number: f64, subject: &str) -> Diagnostic {
    let message = format!("{subject} the number {number:e}, which is out of range");
    Diagnostic::warning("dxf-drawing.number", message)
}
