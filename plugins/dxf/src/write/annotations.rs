//! Annotations, and the blocks that hold their pictures.

use stepflow_drawing::cad::TOLERANCE_SYMBOLS;
use stepflow_drawing::{Annotation, AnnotationKind, DVec2, Item, Part, Shared, Tolerance};
use stepflow_plugin::Loss;

use super::catalog::Listing;
use super::formats::escaped;
use super::groups::Xyz;
use super::items::Entity;
use super::scribe::Scribe;

impl Scribe<'_> {
    pub fn annotation(&mut self, annotation: &Annotation, entity: &mut Entity) {
        let picture = &annotation.picture;
        match &annotation.kind {
            AnnotationKind::Dimension(dimension) => self.dimension(dimension, picture, entity),
            AnnotationKind::Leader(leader) => self.leader(leader, picture, entity),
            AnnotationKind::Tolerance(tolerance) => self.tolerance(tolerance, entity),
            AnnotationKind::Multiline(multiline) => self.multiline(multiline, picture, entity),
            AnnotationKind::Table(table) => self.table(table, picture, entity),
        }
    }

    /// The anonymous block with these parts of an annotation.
    pub fn picture(&mut self, letter: char, parts: &[Part], annotation: &Shared<Item>) -> Listing {
        if let Some(known) = self.pictures.get(annotation) {
            return known.clone();
        }
        let listing = self.anonymous_block(letter);
        let items: Vec<_> = parts.iter().map(|part| part.item.clone()).collect();
        self.picture_block(&listing, &items);
        self.pictures.insert(annotation.clone(), listing.clone());
        listing
    }

    /// Keeps how parts look, where DXF cannot keep what they mean.
    pub fn insert_picture(&mut self, parts: &[Part], loss: Loss, entity: &mut Entity) {
        self.lose(loss, entity.item.origin());
        let block = self.picture('U', parts, entity.item);
        self.open("INSERT", "AcDbBlockReference", entity);
        entity.out.put(2, &block.name).put(10, Xyz(DVec2::ZERO, 0.0));
        self.close(entity, None);
    }

    fn tolerance(&mut self, tolerance: &Tolerance, entity: &mut Entity) {
        let coded = |character: char| match TOLERANCE_SYMBOLS.code(character) {
            Some(letter) => format!("{{\\Fgdt;{letter}}}"),
            None => escaped(&character.to_string()),
        };
        let row = |row: &Vec<String>| {
            let compartments = row.iter().map(|words| words.chars().map(coded).collect::<String>());
            compartments.collect::<Vec<_>>().join("%%v")
        };
        let position = entity.lift()(tolerance.position);
        self.open("TOLERANCE", "AcDbFcf", entity);
        (entity.out.put(3, &self.dimension_styles[&tolerance.style].name))
            .put(10, position)
            .put(1, &tolerance.rows.iter().map(row).collect::<Vec<_>>().join("\n"))
            .put(11, Xyz(DVec2::from_angle(tolerance.rotation), 0.0));
        let overrides = self.overrides(&tolerance.style, &tolerance.style);
        self.close(entity, overrides);
    }
}
