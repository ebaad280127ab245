//! What all parts of the writer share. Each module adds the methods for its kind of record.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use stepflow_drawing::{Block, DimensionStyle, Document, Item, Layer, LineType, Shared, TextStyle};
use stepflow_plugin::{Context, Loss, Origin};

use super::Version;
use super::catalog::{Handles, Listing, Table};
use super::dimension_styles;
use super::groups::{Groups, Handle};
use super::objects::Dictionaries;
use super::pens::Palette;
use super::relations::Relations;

/// The line types that every file starts with, in the order of [`Table::records`].
pub const CONTINUOUS: usize = 2;
const BUILT_IN_LINE_TYPES: [&str; 3] = ["ByBlock", "ByLayer", "Continuous"];
pub const STANDARD: &str = "Standard";

pub struct Scribe<'d> {
    pub context: &'d Context,
    pub document: &'d Document,
    pub is_r2018: bool,
    pub handles: Handles,
    pub layers: Table<Layer>,
    pub line_types: Table<LineType>,
    pub text_styles: Table<TextStyle>,
    pub dimension_styles: Table<DimensionStyle>,
    pub block_table: Table<Block>,
    /// By their names in upper case.
    pub applications: BTreeMap<String, String>,
    pub relations: Relations<'d>,
    pub dictionaries: Dictionaries,
    pub palette: Palette,
    /// The anonymous blocks that hold the pictures of annotations.
    pub pictures: FxHashMap<Shared<Item>, Listing>,
    /// The blocks of arrowheads, by their names in upper case.
    pub arrows: FxHashMap<String, Handle>,
    /// By the wanted name and the groups: the name that it got.
    pub multiline_styles: FxHashMap<String, (String, Handle)>,
    /// On the sheet that is being written.
    pub viewport_count: usize,
    /// With their number.
    pub block_records: (usize, Groups),
    pub blocks: Groups,
    pub objects: Groups,
}

/// The space that an entity is in.
#[derive(Clone, Copy)]
pub struct Owner {
    pub record: Handle,
    pub is_paper: bool,
}

impl<'d> Scribe<'d> {
    pub fn new(context: &'d Context, document: &'d Document, version: Version) -> Self {
        let mut handles = Handles::default();
        let mut scribe = Self {
            context,
            document,
            is_r2018: version == Version::R2018,
            layers: Table::new(&mut handles),
            line_types: Table::new(&mut handles),
            text_styles: Table::new(&mut handles),
            dimension_styles: Table::new(&mut handles),
            block_table: Table::new(&mut handles),
            applications: BTreeMap::from([("ACAD".into(), "ACAD".into())]),
            dictionaries: Dictionaries::new(&mut handles),
            relations: Relations::new(context, document, &mut handles),
            handles,
            palette: Palette::default(),
            pictures: FxHashMap::default(),
            arrows: FxHashMap::default(),
            multiline_styles: FxHashMap::default(),
            viewport_count: 0,
            block_records: Default::default(),
            blocks: Groups::default(),
            objects: Groups::default(),
        };
        scribe.list_line_types();
        scribe.list_layers_and_styles();
        scribe.list_blocks();
        scribe
    }

    pub fn lose(&self, loss: Loss, origin: Option<Origin>) {
        self.context.lose(loss.at(origin));
    }

    /// `*D1`, `*U2`: a letter says what the block is for.
    pub fn anonymous_block(&mut self, letter: char) -> Listing {
        let handle = self.handles.take();
        Listing { handle, name: format!("*{letter}{}", handle.0) }
    }

    fn list_line_types(&mut self) {
        let plain = |name: &str| {
            Shared::new(LineType { name: name.into(), description: None, pattern: vec![] })
        };
        let (table, handles) = (&mut self.line_types, &mut self.handles);
        table.add_all(
            &BUILT_IN_LINE_TYPES.map(plain),
            |line_type| &line_type.name,
            handles,
            self.context,
        );
        for line_type in &self.document.line_types {
            let is_built_in =
                BUILT_IN_LINE_TYPES.iter().any(|name| name.eq_ignore_ascii_case(&line_type.name));
            if is_built_in && line_type.pattern.is_empty() {
                table.alias(line_type, CONTINUOUS);
            }
        }
        table.add_all(
            &self.document.line_types,
            |line_type| &line_type.name,
            handles,
            self.context,
        );
    }

    fn list_layers_and_styles(&mut self) {
        let (document, handles, context) = (self.document, &mut self.handles, self.context);
        let layers = starting_with("0", &document.layers, |layer| &layer.name, Layer::named);
        self.layers.add_all(&layers, |layer| &layer.name, handles, context);

        let styles =
            starting_with(STANDARD, &document.text_styles, |style| &style.name, TextStyle::named);
        self.text_styles.add_all(&styles, |style| &style.name, handles, context);

        let (variations, named): (Vec<_>, Vec<_>) =
            document.dimension_styles.iter().cloned().partition(|style| style.varies.is_some());
        let standard = |name| dimension_styles::standard(name, &styles[0]);
        let named = starting_with(STANDARD, &named, |style| &style.name, standard);
        self.dimension_styles.add_all(&named, |style| &style.name, handles, context);
        for variation in &variations {
            let root = std::iter::successors(Some(variation), |style| style.varies.as_ref()).last();
            let position = named.iter().position(|style| Some(style) == root);
            self.dimension_styles.alias(variation, position.unwrap_or(0));
        }
    }

    fn list_blocks(&mut self) {
        let blocks = &self.document.blocks;
        for block in blocks.iter().filter(|block| block.anonymous) {
            let listing = self.anonymous_block('U');
            self.block_table.add(block, listing);
        }
        self.block_table.add_all(blocks, |block| &block.name, &mut self.handles, self.context);
        let arrows =
            self.block_table.records.iter().filter(|(_, block)| block.name.starts_with('_'));
        self.arrows.extend(arrows.map(|(_, block)| (block.name.to_uppercase(), block.handle)));
    }
}

/// The records, after the one of this name, which is made if there is none.
fn starting_with<T>(
    name: &'static str,
    records: &[Shared<T>],
    name_of: fn(&T) -> &str,
    make: impl FnOnce(&'static str) -> T,
) -> Vec<Shared<T>> {
    let found = records.iter().find(|record| name_of(record).eq_ignore_ascii_case(name));
    let first = found.cloned().unwrap_or_else(|| Shared::new(make(name)));
    let rest = records.iter().filter(|&record| Some(record) != found).cloned();
    [first].into_iter().chain(rest).collect()
}
