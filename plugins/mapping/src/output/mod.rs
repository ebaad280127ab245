//! Writes instances to the output, with their values in the types of the target schema.

mod choice;
mod copy;
mod encode;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use stepflow_evaluator::{
    At, Built, Evaluator, LayoutId, Made, Output, Result, SchemaId, Ty, Value,
};
use stepflow_plugin::dictionary::{Attribute, AttributeKind};
use stepflow_plugin::model::{Shape, Signature};
use stepflow_plugin::{Diagnostic, Dictionary, Id, Loss, Model, ModelBuilder, Origin, Tolerance};

use crate::{Job, Unmapped};
use choice::Choices;
use copy::Copies;
use encode::Encoder;

pub struct Writer<'p, 'm> {
    job: Job<'p>,
    output: &'p mut ModelBuilder,
    inputs: &'m [Model],
    state: State<'m>,
    /// By layout of the target.
    forms: Vec<Option<Form<'m>>>,
}

/// What encoding a value needs and changes.
struct State<'m> {
    schema: SchemaId,
    dictionary: &'m Dictionary,
    next_id: u64,
    /// Instances that have been referred to, and are written next: constructed ones and copies.
    pending: VecDeque<Pending<'m>>,
    /// The values of the current attribute that its type has no place for.
    misfits: Vec<Value<'m>>,
    choices: Choices,
    copies: Copies<'m>,
}

struct Pending<'m> {
    id: Id,
    instance: Value<'m>,
    /// The assignment that led to it.
    at: Option<At<'m>>,
    origin: Option<Origin>,
}

/// An instance that is ready to be written.
pub struct Draft<'a, 'm> {
    pub id: Id,
    /// Of any schema: another's than the target's is copied by name.
    pub layout: LayoutId,
    pub values: &'a [Value<'m>],
    /// Where each value was assigned. One with no place was copied.
    pub places: &'a [Option<At<'m>>],
    /// Where the instance was asked for. It stands in for `places` if those are empty.
    pub at: Option<At<'m>>,
    pub origin: Option<Origin>,
}

struct Form<'m> {
    signature: Signature,
    /// By position: how often a required attribute stayed unset, and where first.
    unset: FxHashMap<usize, (u64, Option<At<'m>>, Option<Origin>)>,
}

/// Gives the number of an instance that a map has made.
pub type Numbers<'a> = &'a dyn Fn(Made) -> Id;

impl<'p, 'm> Writer<'p, 'm> {
    pub fn new(
        job: Job<'p>,
        ev: &Evaluator<'m>,
        schema: SchemaId,
        is_view: bool,
        inputs: &'m [Model],
        output: &'p mut ModelBuilder,
    ) -> Self {
        let copies_all = job.unmapped == Unmapped::Copied;
        let kept_numbers = inputs.iter().take(copies_all.into()).flat_map(Model::instances);
        let state = State {
            schema,
            dictionary: ev.dictionary(schema),
            next_id: kept_numbers
                .map(|instance| instance.id().0)
                .max()
                .unwrap_or(0)
                .saturating_add(1),
            pending: VecDeque::new(),
            misfits: Vec::new(),
            choices: Choices::default(),
            copies: Copies::new(copies_all, is_view),
        };
        Self { job, output, inputs, state, forms: Vec::new() }
    }

    pub fn next_id(&mut self) -> Id {
        self.state.next_id()
    }

    /// The number that a constructed instance has, or will have if it is written.
    pub fn number(&mut self, built: &Built) -> Id {
        self.state.number(built)
    }

    /// Writes an instance, and then those that exist only because it refers to them.
    pub fn write(
        &mut self,
        ev: &mut Evaluator<'m>,
        draft: &Draft<'_, 'm>,
        numbers: Numbers,
    ) -> Result<()> {
        self.write_one(ev, draft, numbers)?;
        self.write_pending(ev, numbers)
    }

    fn write_pending(&mut self, ev: &mut Evaluator<'m>, numbers: Numbers) -> Result<()> {
        while let Some(Pending { id, instance, at, origin }) = self.state.pending.pop_front() {
            match instance {
                Value::Built(built) => {
                    let origin = built.origin.or(origin);
                    let draft = Draft {
                        id,
                        layout: built.layout,
                        values: &built.values,
                        places: &[],
                        at,
                        origin,
                    };
                    self.write_one(ev, &draft, numbers)?;
                }
                Value::Stored(instance) => self.copy(ev, id, instance, numbers)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn write_one(
        &mut self,
        ev: &mut Evaluator<'m>,
        draft: &Draft<'_, 'm>,
        numbers: Numbers,
    ) -> Result<()> {
        if ev.layout(draft.layout).schema != self.state.schema {
            return self.write_foreign(ev, draft, numbers);
        }
        let dictionary = self.state.dictionary;
        let form = form(&mut self.forms, ev, draft.layout);
        let record = self.output.next_record();
        let mut refused = Vec::new();
        for (position, value) in draft.values.iter().enumerate() {
            let attribute = &dictionary[ev.layout(draft.layout).slots[position].in_force];
            let out = record.values();
            if attribute.kind == AttributeKind::Derived {
                out.derived();
                continue;
            }
            let at = draft.places.get(position).copied().unwrap_or(draft.at);
            let mut encoder =
                Encoder { ev, out, state: &mut self.state, numbers, at, origin: draft.origin };
            if !encoder.encode(value, &attribute.domain) {
                encoder.out.unset();
                if attribute.kind == AttributeKind::Required {
                    form.unset.entry(position).or_insert((0, at.or(draft.at), draft.origin)).0 += 1;
                }
            }
            if !self.state.misfits.is_empty() {
                refused.extend(self.state.misfits.drain(..).map(|value| (value, attribute, at)));
            }
        }
        match &form.signature {
            Signature::Simple(entity) => {
                record.end_simple(draft.id, entity, draft.values.len(), draft.origin);
            }
            Signature::Complex(parts) => record.end_complex(draft.id, parts, draft.origin),
        }
        refused
            .into_iter()
            .try_for_each(|(value, attribute, at)| self.refuse(ev, draft, &value, attribute, at))
    }

    /// A misfit that the mapping gave is its fault. One that was copied is a loss.
    #[cold]
    fn refuse(
        &self,
        ev: &Evaluator<'m>,
        draft: &Draft<'_, 'm>,
        value: &Value<'m>,
        attribute: &Attribute,
        at: Option<At<'m>>,
    ) -> Result<()> {
        let name = format!("{}.{}", ev.layout(draft.layout).name(), attribute.name);
        let wanted = self.state.dictionary.display(&attribute.domain);
        let Some(at) = at.filter(|_| self.job.context.tolerance() != Tolerance::Recover) else {
            let what = ev
                .layout_of(value)
                .map_or("the value".into(), |it| format!("`{}`", ev.layout(it).name()));
            self.lose(
                Loss::dropped(name, format!("`{wanted}` has no place for {what}")),
                draft.origin,
            );
            return Ok(());
        };
        let message = format!("`{name}` is `{wanted}`, and cannot hold {}", ev.describe(value));
        let mut fault = Diagnostic::error("mapping.wrong-value", message).at(at);
        if matches!(value, Value::Stored(_)) && self.job.unmapped == Unmapped::Lost {
            fault = fault
                .hint("this is an instance of the source: call the map that makes its counterpart");
        } else if ev.concrete(&Ty::new(self.state.schema, &attribute.domain)) == Ty::Text {
            fault = fault.hint("`FORMAT(x, '')` gives the text of a number or a logical");
        }
        Err(draft.origin.into_iter().fold(fault, Diagnostic::at).into())
    }

    fn lose(&self, loss: Loss, origin: Option<Origin>) {
        self.job.context.lose(origin.into_iter().fold(loss, Loss::at));
    }

    pub fn report(&self, ev: &Evaluator<'m>) {
        for (layout, form) in (0..).map(LayoutId).zip(&self.forms) {
            let layout = ev.layout(layout);
            for (position, slot) in layout.slots.iter().enumerate() {
                let Some(&(count, at, origin)) =
                    form.as_ref().and_then(|form| form.unset.get(&position))
                else {
                    continue;
                };
                let (name, noun) = (
                    &self.state.dictionary[slot.in_force].name,
                    if count == 1 { "instance" } else { "instances" },
                );
                let message = format!(
                    "`{}.{name}` is required, but is unset in {count} {noun}",
                    layout.name()
                );
                let warning = at
                    .into_iter()
                    .fold(Diagnostic::warning("mapping.unset-attribute", message), Diagnostic::at);
                self.job.context.report(origin.into_iter().fold(warning, Diagnostic::at));
            }
        }
        self.state.choices.guesses().for_each(|warning| self.job.context.report(warning.clone()));
    }
}

fn form<'f, 'm>(
    forms: &'f mut Vec<Option<Form<'m>>>,
    ev: &Evaluator<'m>,
    layout: LayoutId,
) -> &'f mut Form<'m> {
    if forms.len() <= layout.index() {
        forms.resize_with(layout.index() + 1, || None);
    }
    forms[layout.index()].get_or_insert_with(|| {
        let layout = ev.layout(layout);
        let signature =
            Shape::new(layout.dictionary, &layout.ancestors).signature(layout.dictionary);
        Form { signature, unset: FxHashMap::default() }
    })
}

impl<'m> State<'m> {
    fn next_id(&mut self) -> Id {
        self.next_id += 1;
        Id(self.next_id - 1)
    }

    fn number(&mut self, built: &Built) -> Id {
        let (Output::Numbered(id) | Output::Written(id)) = built.output.get() else {
            let id = self.next_id();
            built.output.set(Output::Numbered(id));
            return id;
        };
        id
    }

    /// The number of a constructed instance, which is queued the first time.
    fn refer_to(
        &mut self,
        built: &Rc<Built<'m>>,
        at: Option<At<'m>>,
        origin: Option<Origin>,
    ) -> Id {
        let id = self.number(built);
        if built.output.replace(Output::Written(id)) != Output::Written(id) {
            self.pending.push_back(Pending {
                id,
                instance: Value::Built(built.clone()),
                at,
                origin,
            });
        }
        id
    }
}
