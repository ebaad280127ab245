//! The model space and the sheets, with their viewports.

use stepflow_drawing::{
    Curve, DVec2, Item, ItemKind, LengthUnit, Outline, Polyline, Shared, Sheet, Subject, Viewport,
};
use stepflow_plot::Extents;
use stepflow_plot::geometry::Bounds;
use stepflow_plugin::Loss;

use super::catalog::Listing;
use super::groups::{Degrees, Groups, Handle, Xyz, flags};
use super::inserts::Described;
use super::items::Entity;
use super::names::Names;
use super::scribe::{Owner, Scribe};

const A3: DVec2 = DVec2::new(420.0, 297.0);
/// CAD programs always set this bit of a viewport.
const ENABLED: i32 = 0x8000;
const CLIPPED: i32 = 0x1_0000;

impl Scribe<'_> {
    /// Writes all blocks and layouts, and gives the ENTITIES section.
    pub fn spaces(&mut self) -> Groups {
        let drawing = &self.document.drawing;
        let (mut entities, mut names) = (Groups::default(), Names::default());
        let model = Listing { handle: self.dictionaries.model_space, name: "*Model_Space".into() };
        self.layout(
            &model,
            &blank_sheet(&names.claim("Model")),
            0,
            Subject::Drawing(drawing.clone()),
        );
        self.block(&model, None, &Groups::default());

        let spare = [Shared::new(blank_sheet("Layout1"))];
        let sheets = if drawing.sheets.is_empty() { &spare[..] } else { &drawing.sheets };
        let mut active = Groups::default();
        for (index, sheet) in sheets.iter().enumerate() {
            let suffix = index.checked_sub(1).map(|number| number.to_string()).unwrap_or_default();
            let space =
                Listing { handle: self.handles.take(), name: format!("*Paper_Space{suffix}") };
            let named =
                Sheet { name: names.claim(&sheet.name), items: Vec::new(), ..Sheet::clone(sheet) };
            self.layout(&space, &named, index + 1, Subject::Sheet(sheet.clone()));
            let mut contents = self.sheet(sheet, Owner { record: space.handle, is_paper: true });
            if index == 0 {
                std::mem::swap(&mut active, &mut contents);
            }
            self.block(&space, None, &contents);
        }
        self.named_blocks();
        self.items(&drawing.items, Owner { record: model.handle, is_paper: false }, &mut entities);
        entities.append(&active);
        entities
    }

    /// Of the model space. Never empty.
    pub fn extents(&self) -> Bounds {
        let drawing = &self.document.drawing;
        let given = drawing.bounds.map(|[min, max]| Bounds { min, max });
        let bounds = given.unwrap_or_else(|| Extents::new(false).of_all(&drawing.items));
        if bounds.size().is_finite() { bounds } else { Bounds { min: DVec2::ZERO, max: A3 } }
    }

    fn sheet(&mut self, sheet: &Sheet, owner: Owner) -> Groups {
        let mut out = Groups::default();
        self.viewport_count = 0;
        if !sheet.items.is_empty() {
            // The first viewport of a layout is the view of the paper itself.
            let paper = paper(sheet);
            let (centre, size) = (paper.centre(), paper.size() * 1.1);
            let view = Viewport {
                centre,
                size,
                focus: centre,
                scale: 1.0,
                rotation: 0.0,
                clip: None,
                frozen_layers: vec![],
            };
            self.item(&mut Entity::new(
                &self.inheriting_item(ItemKind::Viewport(view)),
                owner,
                &mut out,
            ));
        }
        self.items(&sheet.items, owner, &mut out);
        out
    }

    pub fn viewport(&mut self, viewport: &Viewport, entity: &mut Entity) {
        if !entity.owner.is_paper {
            self.lose(
                Loss::approximated("viewport", "it is not on a sheet, so only its frame is left"),
                entity.item.origin(),
            );
            let frame = Bounds::around(viewport.centre, viewport.size).corners().to_vec();
            return self.curve(&Outline::polygon(frame).edges[0].curve, entity);
        }
        let handle = self.open("VIEWPORT", "AcDbViewport", entity);
        self.viewport_count += 1;
        let mut boundary = Groups::default();
        let clip = viewport
            .clip
            .as_ref()
            .map(|clip| self.viewport_clip(clip, handle, entity, &mut boundary));
        (entity.out.put(10, Xyz(viewport.centre, 0.0)))
            .put(40, viewport.size.x)
            .put(41, viewport.size.y)
            .put(68, self.viewport_count)
            .put(69, self.viewport_count)
            .put(12, DVec2::from_angle(viewport.rotation).rotate(viewport.focus))
            .fixed("13=0.0|23=0.0|14=10.0|24=10.0|15=10.0|25=10.0|16=0.0|26=0.0|36=1.0")
            .fixed("17=0.0|27=0.0|37=0.0|42=50.0|43=0.0|44=0.0")
            .put(45, viewport.size.y / viewport.scale)
            .put(50, 0.0)
            .put(51, Degrees(viewport.rotation))
            .put(72, 1000)
            .put_all(
                if self.is_r2018 { 331 } else { 341 },
                viewport.frozen_layers.iter().map(|layer| self.layers[layer].handle),
            )
            .put(90, flags([(ENABLED, true), (CLIPPED, clip.is_some())]))
            .put(340, clip)
            .fixed("1=|281=0|71=1|74=0|110=0.0|120=0.0|130=0.0|111=1.0|121=0.0|131=0.0")
            .fixed("112=0.0|122=1.0|132=0.0|79=0|146=0.0");
        self.close(entity, None);
        entity.out.append(&boundary);
    }

    /// A clip is an entity of its own. It is hidden, since the sheet has any frame that shows.
    fn viewport_clip(
        &mut self,
        clip: &Outline,
        viewport: Handle,
        entity: &Entity,
        out: &mut Groups,
    ) -> Handle {
        let curve = match &clip.edges[..] {
            [whole] => whole.curve.clone(),
            _ => Curve::Polyline(Polyline {
                points: self.corners(clip, entity),
                closed: true,
                ..Polyline::default()
            }),
        };
        let (layer, pen) = (entity.item.layer.clone(), entity.item.pen.clone());
        let item =
            Shared::new(Item { layer, pen, visible: false, elevation: None, kind: curve.into() });
        let handle = self.relations.watch(&item, viewport, &mut self.handles);
        self.item(&mut Entity::new(&item, entity.owner, out));
        handle
    }

    /// The LAYOUT and the BLOCK_RECORD of a space. The model space is the first.
    fn layout(&mut self, space: &Listing, sheet: &Sheet, order: usize, subject: Subject) {
        const MODEL: i32 = 1024;
        const AS_LAID_OUT: i32 = 5;
        let handle = self.handles.take();
        let place = self.document.drawing.georeference.as_ref().filter(|_| order == 0);
        let dictionary = place.and_then(|place| self.georeference(place));
        self.block_record(space, Described::Space { layout: handle, dictionary });
        self.dictionaries.layouts.entries.push((sheet.name.clone(), handle));

        let (paper, millimetres) = (paper(sheet), sheet.unit.metres * 1000.0);
        let is_in_inches = sheet.unit.number() == Some(1);
        let (size, origin) = (paper.size() * millimetres, -paper.min * millimetres);
        let mut out = Groups::default();
        (out.fixed("100=AcDbPlotSettings|1=|2=none_device"))
            .put(4, sheet.paper.as_deref().unwrap_or_default())
            .fixed("6=|40=0.0|41=0.0|42=0.0|43=0.0")
            .put(44, size.x)
            .put(45, size.y)
            .put(46, origin.x)
            .put(47, origin.y)
            .fixed("48=0.0|49=0.0|140=0.0|141=0.0")
            .put(142, if is_in_inches { 1.0 } else { millimetres })
            .put(143, 1.0)
            // Plot styles and weights are used, and viewports are drawn first.
            .put(70, flags([(32 + 128 + 512, true), (MODEL, order == 0)]))
            .put(72, !is_in_inches)
            .put(73, 0)
            .put(74, if order == 0 { 1 } else { AS_LAID_OUT })
            .fixed("7=|75=16|147=1.0|148=0.0|149=0.0|100=AcDbLayout")
            .put(1, &sheet.name)
            .put(70, 0)
            .put(71, order)
            .put(10, paper.min)
            .put(11, paper.max)
            .fixed("12=0.0|22=0.0|32=0.0")
            .put(14, Xyz(paper.min, 0.0))
            .put(15, Xyz(paper.max, 0.0))
            .fixed("146=0.0|13=0.0|23=0.0|33=0.0|16=1.0|26=0.0|36=0.0|17=0.0|27=1.0|37=0.0|76=0")
            .put(330, space.handle);
        self.extended_data(&subject, None, &mut out);
        self.object("LAYOUT", handle, self.dictionaries.layouts.handle).append(&out);
    }
}

fn blank_sheet(name: &str) -> Sheet {
    let unit = LengthUnit { name: "millimetre".into(), metres: 1e-3 };
    Sheet {
        name: name.into(),
        items: vec![],
        bounds: None,
        unit,
        corner: DVec2::ZERO,
        size: None,
        paper: None,
    }
}

fn paper(sheet: &Sheet) -> Bounds {
    Bounds {
        min: sheet.corner,
        max: sheet.corner + sheet.size.unwrap_or(A3 / (sheet.unit.metres * 1000.0)),
    }
}
