//! What a file says about its entities: groups, ties, extended data, and their place on the earth.

use glam::DVec2;
use rustc_hash::FxHashSet;
use stepflow_drawing::cad::{DATUMS, SNAPS, TRANSLATIONS};
use stepflow_drawing::{AnnotationKind, Datum, DatumKind, ExtendedData, Georeference, Group};
use stepflow_drawing::{DimensionKind, Item, Shared, Snap, Subject, Tie, Translation};
use stepflow_plugin::{Loss, Value};

use crate::conversion::Conversion;
use crate::record::Record;
use crate::vocabulary::Dxf;

/// Applications whose data is read into attributes.
const UNDERSTOOD: [&str; 3] = ["AcAecLayerStandard", "AcCmTransparency", "HATCHBACKGROUNDCOLOR"];

/// Objects that hold a CAD program's settings, and nothing that an author drew.
const SETTINGS: &str = "ACDBDETAILVIEWSTYLE ACDBPLACEHOLDER ACDBSECTIONVIEWSTYLE CELLSTYLEMAP \
    DICTIONARYVAR FIELDLIST IDBUFFER IMAGEDEF_REACTOR MATERIAL MENTALRAYRENDERSETTINGS \
    PLOTSETTINGS RAPIDRTRENDERSETTINGS RASTERVARIABLES SCALE SUN TABLECONTENT TABLEGEOMETRY \
    TABLESTYLE VISUALSTYLE";

impl<'m> Conversion<'m> {
    /// Goes through the objects that have no entity of their own in the schema.
    pub fn survey_objects(&mut self, file: Record) {
        let dxf = self.dxf;
        let settings: FxHashSet<_> = SETTINGS.split(' ').collect();
        let tables = file.follow_all(dxf.dxf_file.tables);
        for record in tables.flat_map(|table| table.follow_all(dxf.symbol_table.records)) {
            if let kind @ ("VIEW" | "UCS") = record.text(dxf.other_object.record_type) {
                self.context.lose(
                    Loss::dropped(kind, "a drawing has no named views or axes").at(record.origin()),
                );
            }
        }
        if let count @ 1.. = self.header.count(dxf.header_section.property_names) {
            let loss = Loss::dropped("$CUSTOMPROPERTY", "a drawing has no properties of its own");
            self.context.lose(loss.times(count as u64).at(self.header.origin()));
        }
        for object in file.follow_all(dxf.dxf_file.objects) {
            let record_type = object.text(dxf.other_object.record_type);
            if record_type == "WIPEOUTVARIABLES" {
                let groups = object.follow(dxf.dxf_record.other_groups).into_iter();
                self.masks_are_framed = (groups.flat_map(Record::groups))
                    .any(|(code, value)| code == 70 && value.integer() != Some(0));
            } else if !record_type.is_empty() && !settings.contains(record_type) {
                let loss =
                    Loss::dropped("object", "it is a program's own data, such as an XRECORD");
                self.context.lose(loss.at(object.origin()));
            }
        }
    }

    pub fn attach_data(&mut self, record: Record, subject: &Subject) {
        for data in record.follow_all(self.dxf.dxf_record.extended_data) {
            let application = data.text(self.dxf.application_data.application);
            if application == TRANSLATIONS {
                let texts: Vec<_> = data.groups().filter_map(|(_, value)| value.text()).collect();
                self.translations.extend(texts.chunks_exact(2).map(|pair| {
                    let (language, content) = (pair[0].into(), pair[1].into());
                    let translation = Translation { subject: subject.clone(), language, content };
                    Shared::with_origin(translation, record.origin())
                }));
            } else if !self.is_understood(record, application) {
                let (subject, application) = (subject.clone(), application.into());
                let extended = ExtendedData { subject, application, data: datums(data) };
                self.extended_data.push(Shared::with_origin(extended, record.origin()));
            }
        }
    }

    pub fn groups(&self, file: Record) -> Vec<Shared<Group>> {
        let names = self.dxf.group;
        let root = file.follow_all(self.dxf.dxf_file.objects).find_map(|o| o.entry("ACAD_GROUP"));
        let groups = root.into_iter().flat_map(Record::entries).map(|(name, record)| {
            let members = record.follow_all(names.members);
            let group = Group {
                name: name.into(),
                description: record.words(names.description),
                selectable: record.flag(names.selectable),
                members: members
                    .filter_map(|member| self.items.get(&member.id()).cloned())
                    .collect(),
            };
            Shared::with_origin(group, record.origin())
        });
        groups.collect()
    }

    pub fn ties(&self) -> Vec<Shared<Tie>> {
        let mut ties = Vec::new();
        for association in self.source.all(self.dxf.dimension_association) {
            self.tie_dimension(association, &mut ties);
        }
        ties.extend(self.source.all(self.dxf.leader).filter_map(|leader| self.tie_leader(leader)));
        ties
    }

    fn item_of(&self, record: Option<Record>) -> Option<Shared<Item>> {
        self.items.get(&record?.id()).cloned()
    }

    /// Files seldom give the position of a snap, so it is that of the point which it holds.
    fn tie_dimension(&self, association: Record, ties: &mut Vec<Shared<Tie>>) -> Option<()> {
        let Dxf { dimension_association: names, object_snap: snap, dimension, .. } = self.dxf;
        let owner = association.follow(names.associated)?;
        let annotation = self.item_of(Some(owner))?;
        let points = match &annotation.annotation()?.kind {
            AnnotationKind::Leader(leader) => leader.paths.concat(),
            AnnotationKind::Dimension(inner) => match &inner.kind {
                DimensionKind::Radius(radius) => vec![radius.on_curve; 2],
                DimensionKind::Diameter(diameter) => vec![diameter.on_curve, diameter.opposite],
                _ => [
                    dimension.point_13,
                    dimension.point_14,
                    dimension.point_15,
                    dimension.definition_point,
                ]
                .map(|point| owner.xy(point))
                .into(),
            },
            _ => return None,
        };
        let is_held = |&(bit, _): &(u32, DVec2)| association.has_bits(names.point_flags, 1 << bit);
        let held = (0..4).zip(points).filter(is_held).map(|(_, point)| point);
        for (each, position) in association.follow_all(names.snaps).zip(held) {
            let items = [snap.geometry, snap.intersecting].map(|list| each.follow_all(list).next());
            let snap = SNAPS.meaning(each.integer(snap.kind)).unwrap_or_default();
            ties.extend(items.into_iter().filter_map(|record| self.item_of(record)).map(|item| {
                let tie = Tie { annotation: annotation.clone(), item, snap, position };
                Shared::with_origin(tie, association.origin())
            }));
        }
        Some(())
    }

    fn tie_leader(&self, record: Record) -> Option<Shared<Tie>> {
        let annotation = self.item_of(Some(record))?;
        let item = self.item_of(record.follow(self.dxf.leader.annotated))?;
        let AnnotationKind::Leader(leader) = &annotation.annotation()?.kind else { return None };
        let position = *leader.paths.last()?.last()?;
        Some(Shared::with_origin(
            Tie { annotation, item, snap: Snap::Note, position },
            record.origin(),
        ))
    }

    pub fn georeference(&self) -> Option<Georeference> {
        let names = self.dxf.geodata;
        let record = self.source.all(names).next()?;
        let crs = record.text(names.coordinate_system);
        Some(Georeference {
            crs: crs.into(),
            epsg: epsg(crs),
            drawing_point: record.xy(names.design_point),
            map_point: record.xy(names.reference_point),
            north: record.xy(names.north).normalize_or(DVec2::Y),
            metres_per_unit: record.positive(names.metres_per_unit).unwrap_or(1.0),
        })
    }

    fn is_understood(&self, record: Record, application: &str) -> bool {
        let dxf = self.dxf;
        if application.eq_ignore_ascii_case("ACAD") {
            // For these it has the overrides of a style, columns, or the view of an old file.
            return record.is_a(dxf.annotation)
                || record.is_a(dxf.mtext)
                || record.is_a(dxf.viewport);
        }
        UNDERSTOOD.iter().any(|name| name.eq_ignore_ascii_case(application))
    }
}

fn datums(data: Record) -> Vec<Datum> {
    let mut datums: Vec<Datum> = Vec::new();
    for (code, value) in data.groups() {
        let content = match value {
            Value::Text(text) => text.into(),
            number => number.to_string(),
        };
        let kind = match (code, datums.last_mut()) {
            (1020..=1033, Some(point)) => {
                point.content.extend([" ", &content]);
                continue;
            }
            (1002, _) if content == "}" => DatumKind::ListEnd,
            _ => DATUMS.meaning(code).unwrap_or_default(),
        };
        datums.push(Datum { kind, content });
    }
    datums
}

/// From Autodesk's XML, from well-known text, or from `EPSG:5186`.
fn epsg(crs: &str) -> Option<u32> {
    let number_in = |text: &str| {
        text.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
    };
    let mut aliases = crs.split("<Alias").skip(1);
    match aliases.find(|alias| alias.contains("\"CoordinateSystem\"") && alias.contains("EPSG")) {
        Some(alias) => number_in(alias),
        None if crs.starts_with('<') => None,
        None => number_in(crs.rsplit_once("EPSG")?.1),
    }
}
