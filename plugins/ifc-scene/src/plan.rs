//! Divides the work into shards. The division depends on the model alone.

use rustc_hash::FxHashMap;
use stepflow_plugin::model::Kind;
use stepflow_plugin::{Diagnostic, Dictionary, EntityId, Id, Instance, Loss, Model, ModelBuilder};
use stepflow_plugin::{Result, Shard};

use crate::objects::Category;
use crate::selection::{self, Selection};
use crate::survey::Survey;
use crate::{Ifc, Step};

const NUMBERS_PER_SHARD: u64 = 1_000_000_000;
/// A shard fetches its own pages, so its memory follows this.
const INSTANCES_PER_SHARD: u64 = 60_000;
/// A small model is divided too, since a few products can take most of the time.
const SMALL_MODEL_SHARDS: usize = 6;
const FEWEST_PRODUCTS_PER_SHARD: usize = 24;

pub enum Task {
    Describe,
    Mesh(Vec<Id>),
}

impl Task {
    /// Also gives the output the shard's own numbers.
    pub fn resume(shard: &Shard, output: &mut ModelBuilder) -> Self {
        output.number_from(Id(shard.range.start));
        let (ids, _) = shard.data.as_chunks();
        if ids.is_empty() {
            return Self::Describe;
        }
        Self::Mesh(ids.iter().map(|&bytes| Id(u64::from_le_bytes(bytes))).collect())
    }

    fn into_shard(self, first_number: u64) -> Shard {
        let data = match self {
            Self::Describe => Vec::new(),
            Self::Mesh(products) => products.iter().flat_map(|id| id.0.to_le_bytes()).collect(),
        };
        Shard { range: first_number..first_number.wrapping_add(NUMBERS_PER_SHARD), data }
    }
}

pub fn shards(step: Step, model: &mut Model) -> Result<Vec<Shard>> {
    selection::warn_of_unknown_names(step, model)?;
    let survey =
        if Selection::is_needed(step) { Survey::of(model, step.ifc) } else { Survey::default() };
    let selection = Selection::new(step, model, &survey)?;
    let dictionary = model.dictionary()?;
    let shown: Vec<_> = model.kinds().iter().map(|kind| is_shown(step, dictionary, kind)).collect();

    let (ifc, mut families, mut last_number) = (step.ifc, Families::default(), 0);
    model.for_each_where(
        |kind| ifc.may_be_item(kind),
        |instance| {
            last_number = instance.id().0.max(last_number);
            if shown[instance.kind().index()]
                && selection.shows(instance.id())
                && ifc.category(instance) == Some(Category::Element)
            {
                families.add(ifc, instance);
            } else if !shown[instance.kind().index()] && is_hidden_space(step, instance) {
                let loss =
                    Loss::dropped("shape of a space", "the option `ifc-scene.spaces` shows it");
                step.context.lose(loss.at(instance));
            }
        },
    );

    if step.options.shapes && families.members.is_empty() {
        let message = "none of the chosen elements has a shape";
        step.context.report(Diagnostic::note("ifc-scene.no-shapes", message));
    }

    let mut first_number = last_number.wrapping_add(1);
    let meshing = families.divide(model.instance_count()).into_iter().map(Task::Mesh);
    let numbered = |task: Task| {
        let shard = task.into_shard(first_number);
        first_number = shard.range.end;
        shard
    };
    Ok([Task::Describe].into_iter().chain(meshing).map(numbered).collect())
}

/// Spaces and openings would hide the building, unless they are what the user asks for.
fn is_shown(Step { options, ifc, .. }: Step, dictionary: &Dictionary, kind: &Kind) -> bool {
    let switches: [(EntityId, bool); 5] = [
        (ifc.ifc_space.into(), options.spaces),
        (ifc.ifc_spatial_zone.into(), options.spaces),
        (ifc.ifc_external_spatial_element.into(), options.spaces),
        (ifc.ifc_opening_element.into(), options.openings),
        (ifc.ifc_voiding_feature.into(), options.openings),
    ];
    let is_asked_for = |entity| {
        let mut included = options.include.iter().filter_map(|name| dictionary.entity_named(name));
        included.any(|included| dictionary.is_a(included, entity))
    };
    let is_off = |&(entity, is_on): &_| kind.is_a(entity) && !(is_on || is_asked_for(entity));
    options.shapes && !switches.iter().any(is_off)
}

/// An opening that is not shown is still there, as a hole.
fn is_hidden_space(step @ Step { options, ifc, .. }: Step, product: Instance) -> bool {
    let is_opening = product.is_a(ifc.ifc_opening_element) || product.is_a(ifc.ifc_voiding_feature);
    options.shapes
        && !Selection::is_needed(step)
        && !is_opening
        && ifc.representation(product).is_some()
}

/// Products by the geometry that they share. A family stays in one shard, which meshes it once.
#[derive(Default)]
struct Families {
    members: Vec<Vec<Id>>,
    by_geometry: FxHashMap<Id, usize>,
}

impl Families {
    fn add(&mut self, ifc: &Ifc, product: Instance) {
        let representation = ifc.representation(product);
        if representation.is_none() && !product.is_a(ifc.ifc_alignment) {
            return;
        }
        let shared = representation.and_then(|id| first_map(ifc, product.model().get(id)?));
        let geometry = shared.or(representation).unwrap_or(product.id());
        let family = *self.by_geometry.entry(geometry).or_insert_with(|| {
            self.members.push(Vec::new());
            self.members.len() - 1
        });
        self.members[family].push(product.id());
    }

    fn divide(self, instance_count: u64) -> Vec<Vec<Id>> {
        let products: usize = self.members.iter().map(Vec::len).sum();
        let by_size = instance_count.div_ceil(INSTANCES_PER_SHARD) as usize;
        let count = by_size.max(SMALL_MODEL_SHARDS.min(products / FEWEST_PRODUCTS_PER_SHARD));
        if count > by_size { self.dealt(count) } else { self.cut(products.div_ceil(count.max(1))) }
    }

    /// Costly products are often neighbours, such as the walls under a roof.
    fn dealt(self, count: usize) -> Vec<Vec<Id>> {
        let mut shards = vec![Vec::new(); count.min(self.members.len())];
        for (position, mut family) in self.members.into_iter().enumerate() {
            shards[position % count].append(&mut family);
        }
        shards
    }

    /// Neighbours lie on the same pages, so each shard fetches few.
    fn cut(self, size: usize) -> Vec<Vec<Id>> {
        let mut shards: Vec<Vec<Id>> = Vec::new();
        for mut family in self.members {
            match shards.last_mut().filter(|shard| shard.len() < size) {
                Some(shard) => shard.append(&mut family),
                None => shards.push(family),
            }
        }
        shards
    }
}

fn first_map(ifc: &Ifc, shape: Instance) -> Option<Id> {
    shape.follow_all(ifc.ifc_product_representation.representations).find_map(|representation| {
        let item = representation.follow_all(ifc.ifc_representation.items).next()?;
        item.get(ifc.ifc_mapped_item.mapping_source).reference()
    })
}
