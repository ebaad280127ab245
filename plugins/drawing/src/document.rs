use stepflow_plugin::{Diagnostic, Model, ModelBuilder, Result};

use crate::binding::{Field, Reader, Writer};
use crate::{Block, DimensionStyle, Drawing, ExtendedData, Group, Layer, LineType, Shared};
use crate::{TextStyle, Tie, Translation};

/// A whole model of the `drawing` schema. No block is inside itself.
#[derive(Debug, Clone)]
pub struct Document {
    pub drawing: Shared<Drawing>,
    pub layers: Vec<Shared<Layer>>,
    pub line_types: Vec<Shared<LineType>>,
    pub text_styles: Vec<Shared<TextStyle>>,
    /// The named styles, and their variations.
    pub dimension_styles: Vec<Shared<DimensionStyle>>,
    pub blocks: Vec<Shared<Block>>,
    pub groups: Vec<Shared<Group>>,
    pub ties: Vec<Shared<Tie>>,
    pub translations: Vec<Shared<Translation>>,
    pub extended_data: Vec<Shared<ExtendedData>>,
}

impl Document {
    /// Fails on a missing or mistyped attribute, a number that is not finite, or a cycle.
    /// The rules of the schema are not checked: lists that should be equally long may not be.
    pub fn read(model: &Model) -> Result<Self> {
        let mut reader = Reader::new(model)?;
        let [drawing] = <[_; 1]>::try_from(reader.all()?).map_err(|all: Vec<_>| {
            let message = format!("the model has {} drawings, not one", all.len());
            Diagnostic::error("drawing.not-one", message)
                .hint("a mapping to `drawing` must make exactly one instance of that entity")
        })?;
        Ok(Self {
            drawing,
            layers: reader.all()?,
            line_types: reader.all()?,
            text_styles: reader.all()?,
            dimension_styles: reader.all()?,
            blocks: reader.all()?,
            groups: reader.all()?,
            ties: reader.all()?,
            translations: reader.all()?,
            extended_data: reader.all()?,
        })
    }

    /// Each instance gets the origin of the nearest [`Shared`] above it that has one.
    pub fn write(&self, output: &mut ModelBuilder) -> Result<()> {
        let writer = &mut Writer::new(output)?;
        self.line_types.stage(writer);
        self.layers.stage(writer);
        self.text_styles.stage(writer);
        self.dimension_styles.stage(writer);
        self.blocks.stage(writer);
        self.drawing.stage(writer);
        self.groups.stage(writer);
        self.ties.stage(writer);
        self.translations.stage(writer);
        self.extended_data.stage(writer);
        writer.outcome()
    }
}
