//! Blocks and their inserts. A block is mapped when it is first needed, so cycles show.

use glam::{DAffine3, DMat3, DVec2, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};
use stepflow_drawing::{Attribute, AttributeDefinition, Block, BlockInsert, InsertGrid, Item};
use stepflow_drawing::{ItemKind, Shared, Subject};
use stepflow_plugin::{Diagnostic, Id, Loss, Result};

use crate::clips::clip;
use crate::conversion::Conversion;
use crate::graphic::{Graphic, Mapped, NO_SIZE, Skip};
use crate::record::{Record, Source};

const ANONYMOUS: i64 = 1;
const INVARIABLE: i64 = 2;

pub struct Blocks<'m> {
    /// By definition and by the bits of its tilt, with the levels of nesting that it has.
    made: FxHashMap<(Id, [u64; 9]), (Shared<Block>, usize)>,
    in_order: Vec<Shared<Block>>,
    names: FxHashSet<String>,
    /// The definitions whose entities have been mapped, as a block, a picture or a space.
    used: FxHashSet<Id>,
    /// The definitions that are being mapped, each with the most levels found below it so far.
    open: Vec<(Id, usize)>,
    copies: i64,
    draw_orders: FxHashMap<Id, Record<'m>>,
}

impl<'m> Blocks<'m> {
    pub fn new(source: &'m Source<'m>) -> Self {
        let names = source.dxf.draw_order;
        let orders =
            source.all(names).filter_map(|order| Some((order.follow(names.block)?.id(), order)));
        Self {
            made: FxHashMap::default(),
            in_order: Vec::new(),
            names: FxHashSet::default(),
            used: FxHashSet::default(),
            open: Vec::new(),
            copies: 0,
            draw_orders: orders.collect(),
        }
    }

    fn unique_name(&mut self, name: &str) -> String {
        let mut candidate = name.to_owned();
        // Counting from here, the first number is nearly always free.
        let mut number = self.names.len();
        while !self.names.insert(candidate.to_uppercase()) {
            (candidate, number) = (format!("{name}_{number}"), number + 1);
        }
        candidate
    }
}

impl<'m> Conversion<'m> {
    /// Call it last: it adds the named blocks that nothing uses.
    pub fn all_blocks(&mut self, file: Record<'m>) -> Result<Vec<Shared<Block>>> {
        let definitions: Vec<_> = file.follow_all(self.dxf.dxf_file.blocks).collect();
        for &definition in &definitions {
            if !self.blocks.used.contains(&definition.id())
                && !definition.name().starts_with('*')
                && let Err(Skip::Failed(error)) = self.block(definition, DMat3::IDENTITY)
            {
                return Err(error);
            }
        }
        for definition in definitions {
            let has_entities = definition.count(self.dxf.block_definition.entities) > 0;
            if has_entities && !self.blocks.used.contains(&definition.id()) {
                let loss = Loss::dropped("BLOCK", "it has no name of its own, and nothing uses it");
                self.context.lose(loss.at(definition.origin()));
            }
        }
        Ok(std::mem::take(&mut self.blocks.in_order))
    }

    /// The entities of a block or a space, in the order of painting.
    pub fn entities(&mut self, definition: Record<'m>) -> Vec<Record<'m>> {
        let dxf = self.dxf;
        self.blocks.used.insert(definition.id());
        let mut entities: Vec<_> = definition.follow_all(dxf.block_definition.entities).collect();
        if let Some(order) = self.blocks.draw_orders.get(&definition.id()) {
            let entry = dxf.draw_order_entry;
            let keys: FxHashMap<_, _> = (order.follow_all(dxf.draw_order.entries))
                .filter_map(|each| Some((each.follow(entry.item)?.id(), each.text(entry.sort_key))))
                .collect();
            entities.sort_by_cached_key(|entity| {
                let key = keys.get(&entity.id()).copied();
                let key =
                    u64::from_str_radix(key.unwrap_or(entity.text(dxf.dxf_object.handle)), 16);
                key.ok().filter(|&key| key != 0).unwrap_or(u64::MAX)
            });
        }
        entities
    }

    pub fn items_of(
        &mut self,
        entities: &[Record<'m>],
        frame: DAffine3,
    ) -> Result<Vec<Shared<Item>>> {
        entities.iter().filter_map(|&entity| self.item(entity, frame).transpose()).collect()
    }

    /// Copies of a block's items, as the picture of an annotation.
    pub fn picture(
        &mut self,
        definition: Record<'m>,
        frame: DAffine3,
    ) -> Mapped<Vec<Shared<Item>>> {
        let entities = self.entities(definition);
        self.count_copies(entities.len(), definition)?;
        Ok(self.nested(definition, |this| this.items_of(&entities, frame))?.0)
    }

    /// A drawing cannot tilt a block, so each tilt makes a block of its own.
    pub fn block(&mut self, definition: Record<'m>, tilt: DMat3) -> Mapped<Shared<Block>> {
        let key = (definition.id(), tilt.to_cols_array().map(f64::to_bits));
        if let Some((block, levels)) = self.blocks.made.get(&key).cloned() {
            self.note_levels(levels, definition)?;
            return Ok(block);
        }
        let (block, levels) = self.nested(definition, |this| this.new_block(definition, tilt))?;
        let block = Shared::with_origin(block, definition.origin());
        self.attach_data(definition, &Subject::Block(block.clone()));
        self.blocks.made.insert(key, (block.clone(), levels));
        self.blocks.in_order.push(block.clone());
        Ok(block)
    }

    pub fn insert(&mut self, graphic: &Graphic<'m>) -> Mapped<ItemKind> {
        let names = self.dxf.block_reference;
        let definition = graphic.follow(names.block).ok_or(Skip::Lost("it names no block"))?;
        let (position, angle) = (graphic.xyz(names.position), graphic.radians(names.rotation));
        let scale = [names.x_scale, names.y_scale, names.z_scale].map(|axis| graphic.real(axis));
        // CAD programs read a scale of 0 as 1.
        let scale = DVec3::from(scale.map(|factor| if factor == 0.0 { 1.0 } else { factor }));
        let plane = graphic.plane(position.z);
        let axes = graphic.frame.matrix3 * graphic.ocs * DMat3::from_rotation_z(angle);
        let is_upright = plane.is_conformal() && axes.z_axis.truncate().length() < 1e-9;
        let tilt = if is_upright { DMat3::IDENTITY } else { axes * DMat3::from_diagonal(scale) };
        let block = self.block(definition, tilt)?;
        let mut insert = BlockInsert::new(block, plane.point(position.truncate()));
        let mut spacing =
            DVec2::new(graphic.real(names.column_spacing), graphic.real(names.row_spacing));
        if is_upright {
            let (rotation, factors) = plane.pose(angle);
            (insert.x_scale, insert.y_scale) = (scale.truncate() * factors).into();
            (insert.rotation, spacing) = (rotation, spacing * factors);
        } else {
            spacing *= DVec2::new(axes.x_axis.x, axes.y_axis.y);
        }
        if insert.x_scale * insert.y_scale == 0.0 {
            return Err(NO_SIZE);
        }
        let [columns, rows] =
            [(names.column_count, spacing.x), (names.row_count, spacing.y)].map(|(count, step)| {
                if step == 0.0 {
                    1
                } else {
                    graphic.integer(count).clamp(1, u32::MAX.into()) as u32
                }
            });
        insert.grid = (columns > 1 || rows > 1).then_some(InsertGrid { columns, rows, spacing });
        insert.clip = clip(self.dxf, **graphic, tilt);
        for attribute in graphic.follow_all(names.attributes) {
            let tag = attribute.text(self.dxf.attribute.tag).into();
            let text = self.item(attribute, graphic.frame)?;
            insert.attributes.extend(text.map(|text| Attribute { tag, text }));
        }
        Ok(ItemKind::BlockInsert(insert))
    }

    /// Whether the entity that is being mapped is in a block, rather than in a space.
    pub fn is_in_block(&self) -> bool {
        !self.blocks.open.is_empty()
    }

    fn new_block(&mut self, definition: Record<'m>, tilt: DMat3) -> Result<Block> {
        let (dxf, frame) = (self.dxf, DAffine3::from_mat3(tilt));
        let names = dxf.block_definition;
        let is_copy = tilt != DMat3::IDENTITY;
        let (attributes, entities): (Vec<_>, Vec<_>) = (self.entities(definition).into_iter())
            .partition(|entity| entity.is_a(dxf.attribute_definition));
        if is_copy {
            self.count_copies(entities.len() + attributes.len(), definition)?;
        }
        if entities.is_empty() && !definition.text(names.external_path).is_empty() {
            let loss = Loss::dropped("XREF", "its entities are in another file; bind it first");
            self.context.lose(loss.at(definition.origin()));
        }
        let mut definitions = Vec::new();
        for attribute in attributes {
            definitions.extend(self.item(attribute, frame)?.map(|text| AttributeDefinition {
                tag: attribute.text(dxf.attribute.tag).into(),
                prompt: attribute.text(dxf.attribute_definition.prompt).into(),
                text,
                invariable: attribute.has_bits(dxf.attribute.flags, INVARIABLE),
            }));
        }
        let name = format!("{}{}", definition.name(), if is_copy { "_tilted" } else { "" });
        Ok(Block {
            anonymous: name.starts_with('*')
                || definition.has_bits(dxf.table_record.flags, ANONYMOUS),
            name: self.blocks.unique_name(&name),
            items: self.items_of(&entities, frame)?,
            base: (tilt * definition.xyz(names.base_point)).truncate(),
            description: definition.words(names.description),
            definitions,
        })
    }

    /// Maps what is in a block, and gives its levels of nesting too.
    fn nested<T>(
        &mut self,
        definition: Record,
        map: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Mapped<(T, usize)> {
        if self.blocks.open.iter().any(|&(open, _)| open == definition.id()) {
            let message = format!("the block `{}` is inside itself", definition.name());
            let warning = Diagnostic::warning("dxf-drawing.cycle", message).at(definition.origin());
            self.context.report(warning.hint("the entity that closes the circle is left out"));
            return Err(Skip::Lost("it puts a block inside itself"));
        }
        self.note_levels(1, definition)?;
        self.blocks.open.push((definition.id(), 0));
        let mapped = map(self)?;
        let levels = self.blocks.open.pop().map_or(0, |(_, below)| below) + 1;
        self.note_levels(levels, definition)?;
        Ok((mapped, levels))
    }

    fn note_levels(&mut self, levels: usize, definition: Record) -> Result<()> {
        if let Some((_, below)) = self.blocks.open.last_mut() {
            *below = levels.max(*below);
        }
        let limit = self.options.max_nesting;
        if (self.blocks.open.len() + levels) as i64 <= limit {
            return Ok(());
        }
        let message = format!("blocks are nested more than {limit} deep");
        Err(past_limit("dxf-drawing.too-deep", message, "max-nesting", definition))
    }

    fn count_copies(&mut self, count: usize, definition: Record) -> Result<()> {
        self.blocks.copies += count as i64;
        let limit = self.options.max_expansion;
        if self.blocks.copies <= limit {
            return Ok(());
        }
        let message = format!("pictures and tilted inserts need more than {limit} copied entities");
        Err(past_limit("dxf-drawing.too-many-copies", message, "max-expansion", definition))
    }
}

fn past_limit(code: &str, message: String, option: &str, definition: Record) -> Diagnostic {
    Diagnostic::error(code, message)
        .at(definition.origin())
        .hint(format!("if that is as it should be, raise the option `{option}`"))
}
