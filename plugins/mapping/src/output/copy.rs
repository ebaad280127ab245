//! Copies by name: for a migration, and for the source instances that a view holds.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use stepflow_evaluator::{At, EntityRef, Evaluator, LayoutId, Result, Value};
use stepflow_plugin::{AttributeId, Dictionary, EntityId, Id, Instance, Loss, Origin, model};

use super::{Draft, Numbers, Pending, State, Writer};

/// A source instance: its input and its number.
type Source = (u32, Id);

pub struct Copies<'m> {
    /// Whether every instance is copied. Those of the first input then keep their numbers.
    copies_all: bool,
    /// Whether any may be.
    is_allowed: bool,
    replacements: FxHashMap<Source, Value<'m>>,
    /// The sources whose numbers have gone to the targets of maps.
    inherited: FxHashSet<Id>,
    /// The sources that maps have taken over, each with the layout that it got.
    heirs: Vec<(Instance<'m>, LayoutId)>,
    numbers: FxHashMap<Source, Id>,
    /// The layouts of which the target has only supertypes.
    generalised: FxHashSet<LayoutId>,
    layouts: FxHashMap<LayoutId, Option<LayoutId>>,
    /// For two layouts, where each value of the first goes in the second.
    positions: FxHashMap<[LayoutId; 2], Rc<[Option<usize>]>>,
}

fn source(instance: Instance) -> Source {
    (instance.model().input(), instance.id())
}

impl<'m> Copies<'m> {
    pub fn new(copies_all: bool, is_view: bool) -> Self {
        Self {
            copies_all,
            is_allowed: copies_all || is_view,
            replacements: FxHashMap::default(),
            inherited: FxHashSet::default(),
            heirs: Vec::new(),
            numbers: FxHashMap::default(),
            generalised: FxHashSet::default(),
            layouts: FxHashMap::default(),
            positions: FxHashMap::default(),
        }
    }

    /// What a map has put in the place of a source instance.
    #[inline]
    pub fn replacement(&self, value: &Value<'m>) -> Option<Value<'m>> {
        let Value::Stored(instance) = value else { return None };
        self.replacements.get(&source(*instance)).cloned()
    }

    fn keeps_number(&self, instance: Instance) -> bool {
        self.copies_all && instance.model().input() == 0
    }

    fn positions(&mut self, ev: &Evaluator<'m>, layouts: [LayoutId; 2]) -> Rc<[Option<usize>]> {
        let [from, to] = layouts.map(|layout| ev.layout(layout));
        let position = |attribute: AttributeId| {
            let declared =
                &from.dictionary[Some(attribute).filter(|&it| it != AttributeId::ABSENT)?];
            let owner = namesake(from.dictionary, declared.owner, to.dictionary)
                .filter(|it| to.ancestors.contains(it));
            let found =
                owner.and_then(|owner| to.dictionary.attribute_named(owner, &declared.name));
            to.position(found.or_else(|| to.attribute_named(&declared.name))?)
        };
        let all = || from.slots.iter().map(|slot| position(slot.attribute)).collect();
        self.positions.entry(layouts).or_insert_with(all).clone()
    }
}

/// In the schema of a view, a source entity whose name a view has taken gets a longer one.
fn namesake(from: &Dictionary, entity: EntityId, to: &Dictionary) -> Option<EntityId> {
    let name = &from[entity].name;
    to.entity_named(&format!("{}_dot_{name}", from.name())).or_else(|| to.entity_named(name))
}

impl<'m> State<'m> {
    /// The layout that an instance has in the output, if it can be there.
    #[inline]
    pub(super) fn target_layout(
        &mut self,
        ev: &mut Evaluator<'m>,
        layout: LayoutId,
    ) -> Option<LayoutId> {
        if ev.layout(layout).schema == self.schema {
            return Some(layout);
        }
        *self.copies.layouts.entry(layout).or_insert_with(|| {
            let own = ev.layout(layout);
            let find = |&entity: &EntityId| namesake(own.dictionary, entity, self.dictionary);
            let entities =
                own.leaves().iter().map(find).collect::<Option<Vec<_>>>().unwrap_or_else(|| {
                    self.copies.generalised.insert(layout);
                    own.ancestors
                        .iter()
                        .filter_map(find)
                        .filter(|&it| !self.dictionary[it].is_abstract)
                        .collect()
                });
            (self.copies.is_allowed && !entities.is_empty())
                .then(|| ev.layout_for(self.schema, &entities))
        })
    }

    pub(super) fn refer_to_copy(&mut self, instance: Instance<'m>) -> Id {
        if self.copies.keeps_number(instance) {
            return instance.id();
        }
        if let Some(&known) = self.copies.numbers.get(&source(instance)) {
            return known;
        }
        let id = self.next_id();
        self.copies.numbers.insert(source(instance), id);
        self.pending.push_back(Pending {
            id,
            instance: Value::Stored(instance),
            at: None,
            origin: None,
        });
        id
    }
}

impl<'m> Writer<'_, 'm> {
    /// The number of a source, for the first instance that takes its place.
    pub fn inherit_number(&mut self, source: &Value<'m>) -> Option<Id> {
        let Value::Stored(source) = *source else { return None };
        let copies = &mut self.state.copies;
        (copies.keeps_number(source) && copies.inherited.insert(source.id())).then(|| source.id())
    }

    /// A map to a supertype changes attributes, and leaves the instance what it was.
    pub fn keep_subtype(
        &mut self,
        ev: &mut Evaluator<'m>,
        source: LayoutId,
        entities: &mut Vec<EntityRef>,
    ) {
        let Some(own) = self.state.target_layout(ev, source).map(|own| ev.layout(own)) else {
            return;
        };
        if entities.iter().all(|&entity| own.is_a(entity)) {
            entities.extend(own.ancestors.iter().map(|&id| EntityRef { schema: own.schema, id }));
        }
    }

    /// Fills in the attributes that a map does not assign from those of its source.
    pub fn inherit_values(
        &mut self,
        ev: &Evaluator<'m>,
        source: Instance<'m>,
        layout: LayoutId,
        places: &[Option<At<'m>>],
        values: &mut [Value<'m>],
    ) {
        let positions = self.state.copies.positions(ev, [ev.stored_layout(source), layout]);
        for (from, (value, to)) in source.values().zip(positions.iter()).enumerate() {
            if let Some(to) = to.filter(|&to| places[to].is_none()) {
                values[to] = self.read(ev, source, from, value);
            }
        }
        self.state.copies.heirs.push((source, layout));
    }

    pub fn replace(&mut self, instance: Instance<'m>, replacement: Value<'m>) {
        self.state.copies.replacements.entry(source(instance)).or_insert(replacement);
    }

    /// Writes every source instance that no map has replaced.
    pub fn copy_all(&mut self, ev: &mut Evaluator<'m>, numbers: Numbers) -> Result<()> {
        for (instance, layout) in std::mem::take(&mut self.state.copies.heirs) {
            self.lose_attributes(ev, instance, layout, true);
        }
        for instance in self.inputs.iter().flat_map(|input| input.instances()) {
            match self.state.copies.replacement(&Value::Stored(instance)) {
                Some(Value::Built(built)) => {
                    _ = self.state.refer_to(&built, None, Some(instance.into()));
                }
                Some(Value::Stored(kept)) if source(kept) == source(instance) => {
                    self.copy_once(ev, instance, numbers)?;
                }
                Some(_) => {}
                None => self.copy_once(ev, instance, numbers)?,
            }
            self.write_pending(ev, numbers)?;
        }
        Ok(())
    }

    fn copy_once(
        &mut self,
        ev: &mut Evaluator<'m>,
        instance: Instance<'m>,
        numbers: Numbers,
    ) -> Result<()> {
        let id = self.state.refer_to_copy(instance);
        if self.state.copies.keeps_number(instance) {
            self.copy(ev, id, instance, numbers)
        } else {
            Ok(())
        }
    }

    pub(super) fn copy(
        &mut self,
        ev: &mut Evaluator<'m>,
        id: Id,
        instance: Instance<'m>,
        numbers: Numbers,
    ) -> Result<()> {
        let (own, origin) = (ev.stored_layout(instance), Some(instance.into()));
        let name = || instance.kind().signature().to_string();
        let Some(layout) = self.state.target_layout(ev, own) else {
            self.lose(Loss::dropped(name(), "the target schema has no such entity"), origin);
            return Ok(());
        };
        if self.state.copies.generalised.contains(&own) {
            let reason =
                format!("the target schema has only its supertype `{}`", ev.layout(layout).name());
            self.lose(Loss::approximated(name(), reason), origin);
        }
        self.lose_attributes(ev, instance, layout, false);
        let mut values = vec![Value::Indeterminate; ev.layout(layout).slots.len()];
        let positions = self.state.copies.positions(ev, [own, layout]);
        for (from, (value, to)) in instance.values().zip(positions.iter()).enumerate() {
            if let Some(to) = *to {
                values[to] = self.read(ev, instance, from, value);
            }
        }
        self.write_one(
            ev,
            &Draft { id, layout, values: &values, places: &[], at: None, origin },
            numbers,
        )
    }

    fn read(
        &self,
        ev: &Evaluator<'m>,
        instance: Instance<'m>,
        position: usize,
        value: model::Value<'m>,
    ) -> Value<'m> {
        value.for_each_reference(&mut |id| {
            if instance.model().get(id).is_none() {
                self.lose(
                    Loss::dropped("reference", "the input lacks the instance"),
                    Some(instance.into()),
                );
            }
        });
        ev.stored_value(instance, position, value)
    }

    /// Reports the values that have no place in `layout`, but for those that a map has read.
    fn lose_attributes(
        &mut self,
        ev: &Evaluator<'m>,
        instance: Instance<'m>,
        layout: LayoutId,
        is_mapped: bool,
    ) {
        let own = ev.stored_layout(instance);
        let positions = self.state.copies.positions(ev, [own, layout]);
        if positions.len() == instance.values().len() && positions.iter().all(Option::is_some) {
            return;
        }
        let (own, origin) = (ev.layout(own), Some(Origin::from(instance)));
        for (at, _) in instance.values().enumerate().filter(|(_, value)| value.is_set()) {
            let attribute = own
                .slots
                .get(at)
                .map(|slot| slot.attribute)
                .filter(|&it| it != AttributeId::ABSENT);
            match attribute {
                Some(_) if positions[at].is_some() => {}
                Some(attribute) if is_mapped && own.read.contains(&attribute) => {}
                Some(attribute) => {
                    let kind = format!("{}.{}", own.name(), own.dictionary[attribute].name);
                    self.lose(
                        Loss::dropped(
                            kind,
                            format!("`{}` has no such attribute", ev.layout(layout).name()),
                        ),
                        origin,
                    );
                }
                None => self.lose(
                    Loss::dropped(own.name(), "it has more values than its entity has attributes"),
                    origin,
                ),
            }
        }
    }

    /// An instance of a view, or one that was constructed in a source schema.
    pub(super) fn write_foreign(
        &mut self,
        ev: &mut Evaluator<'m>,
        draft: &Draft<'_, 'm>,
        numbers: Numbers,
    ) -> Result<()> {
        let Some(layout) = self.state.target_layout(ev, draft.layout) else { return Ok(()) };
        let size = ev.layout(layout).slots.len();
        let (mut values, mut places) = (vec![Value::Indeterminate; size], vec![draft.at; size]);
        for (from, to) in self.state.copies.positions(ev, [draft.layout, layout]).iter().enumerate()
        {
            let Some(to) = *to else { continue };
            values[to] = draft.values[from].clone();
            places[to] = draft.places.get(from).copied().unwrap_or(draft.at);
        }
        self.write_one(ev, &Draft { layout, values: &values, places: &places, ..*draft }, numbers)
    }
}
