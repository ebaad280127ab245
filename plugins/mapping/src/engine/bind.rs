//! Finds the tuples of a partition, and sorts them into classes.

use stepflow_evaluator::{Evaluator, Frame, Result, Run, Value};
use stepflow_plugin::Diagnostic;

use super::order::Rank;
use super::{Engine, Entry, Progress};
use crate::plan::Partition;

const NO_TUPLE: u32 = u32::MAX;

impl<'m> Engine<'_, 'm> {
    /// Makes every class of a partition. At the top, with nothing else under way, each class is
    /// finished before the next begins, so that few wait in memory.
    pub(super) fn bind(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        is_at_top: bool,
    ) -> Result<()> {
        let partition = &self.plan.partitions[index];
        match self.tables[index].progress {
            Progress::Bound => return Ok(()),
            Progress::Binding => {
                let message = format!(
                    "to find its instances, `{}` needs all its instances",
                    self.plan.families[partition.family].name
                );
                return Err(Diagnostic::error("mapping.cycle", message).at(partition.at).into());
            }
            Progress::Unbound => {}
        }
        // Assignments that run in between may ask for the whole binding: they make it once more.
        let drains = is_at_top && partition.key.is_none();
        if !drains {
            self.tables[index].progress = Progress::Binding;
        }
        ev.descend(1)?;
        let (origin, frame) = (ev.origin, ev.open_frame(&[], partition.frame_size));
        let mut ranks = Vec::new();
        let mut order = Vec::new();
        self.for_each_tuple(ev, partition, frame, &mut |this, ev| {
            match &partition.key {
                Some(_) => ranks.extend(this.gather(ev, index, frame)?),
                None => order.extend(this.admit(ev, index, frame)?),
            }
            if drains { this.drain(ev) } else { Ok(()) }
        })?;
        ev.close_frame(frame);
        if partition.key.is_some() {
            order = (0..ranks.len() as u32).collect();
            order.sort_by(|&a, &b| ranks[a as usize].cmp(&ranks[b as usize]));
        }
        self.tables[index].progress = Progress::Bound;
        self.tables[index].order.clone_from(&order);
        for row in order {
            ev.renew_steps();
            self.entry(ev, index, row as usize)?;
        }
        (self.tables[index].waiting, self.tables[index].next_waiting) = Default::default();
        ev.origin = origin;
        ev.ascend(1);
        Ok(())
    }

    fn for_each_tuple(
        &mut self,
        ev: &mut Evaluator<'m>,
        partition: &Partition<'m>,
        frame: Frame,
        visit: &mut dyn FnMut(&mut Self, &mut Evaluator<'m>) -> Result<()>,
    ) -> Result<()> {
        let Some(first) = partition.scans.first() else { return visit(self, ev) };
        let mut scans = Vec::from_iter(Run::new(ev, self, frame).start_scan(first)?);
        while let Some(level) = scans.len().checked_sub(1) {
            if level == 0 {
                ev.renew_steps();
            }
            let found =
                Run::new(ev, self, frame).next_match(&partition.scans[level], &mut scans[level]);
            if found.is_err() || level + 1 == partition.scans.len() {
                ev.origin =
                    self.origin_of(&ev.variables(frame)[..partition.sources.len()]).or(ev.origin);
            }
            match (found?, partition.scans.get(level + 1)) {
                (false, _) => _ = scans.pop(),
                (true, Some(inner)) => scans.extend(Run::new(ev, self, frame).start_scan(inner)?),
                (true, None) => visit(self, ev)?,
            }
        }
        Ok(())
    }

    /// Computes the locals that the remaining conditions need, and tests those.
    pub(super) fn qualifies(
        &mut self,
        ev: &mut Evaluator<'m>,
        partition: &Partition<'m>,
        layer: usize,
        frame: Frame,
    ) -> Result<bool> {
        let layer = &partition.layers[layer];
        self.set_locals(ev, frame, &layer.locals)?;
        Run::new(ev, self, frame).all_hold(&layer.conditions)
    }

    /// A tuple that is its own key. Gives its row, unless a condition refuses it.
    fn admit(&mut self, ev: &mut Evaluator<'m>, index: usize, frame: Frame) -> Result<Option<u32>> {
        let sources = self.plan.partitions[index].sources.len();
        let tuple = ev.copy_frame(frame, sources, sources);
        let row = self.row_of(ev, index, tuple, true)?;
        ev.close_frame(tuple);
        Ok((!matches!(self.tables[index].entries.entries()[row], Entry::Refused))
            .then_some(row as u32))
    }

    /// Adds a tuple to those of its key. The first of them gives the class its rank.
    fn gather(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        frame: Frame,
    ) -> Result<Option<Vec<Rank<'m>>>> {
        let partition = &self.plan.partitions[index];
        if !self.qualifies(ev, partition, 0, frame)? {
            return Ok(None);
        }
        let nodes = partition.key.as_deref().unwrap_or_default();
        let key = ev.open_frame(&[], nodes.len());
        for (at, node) in nodes.iter().enumerate() {
            ev.variables_mut(key)[at] = self.eval(ev, frame, node)?;
        }
        let table = &mut self.tables[index];
        let tuple = table.next_waiting.len() as u32;
        table.waiting.extend_from_slice(&ev.variables(frame)[..partition.width]);
        table.next_waiting.push(NO_TUPLE);
        let (row, is_new) =
            table.entries.find_or_insert(ev.variables(key), Entry::Waiting(tuple, tuple));
        if !is_new && let Entry::Waiting(_, last) = &mut table.entries.entries_mut()[row] {
            table.next_waiting[std::mem::replace(last, tuple) as usize] = tuple;
        }
        ev.close_frame(key);
        if !is_new {
            return Ok(None);
        }
        let rank = |node| self.eval(ev, frame, node).map(|value| Rank::of(ev, &value));
        partition.order.iter().map(rank).collect::<Result<_>>().map(Some)
    }

    /// The row of the tuple in the topmost frame, which is decided if it is new.
    pub(super) fn row_of(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        frame: Frame,
        is_scanned: bool,
    ) -> Result<usize> {
        let partition = &self.plan.partitions[index];
        let sources = partition.sources.len();
        ev.convert_variables(frame, &partition.conversions);
        ev.resize_frame(frame, sources + partition.selects.len());
        for (at, &select) in partition.selects.iter().enumerate() {
            let key = ev.variables_mut(frame);
            key[sources + at] = i64::from(key[select].tag().bits()).into();
        }
        let entries = &mut self.tables[index].entries;
        let (row, is_new) = entries.find_or_insert(ev.variables(frame), Entry::Deciding);
        if !is_new {
            return Ok(row);
        }
        ev.resize_frame(frame, partition.frame_size);
        let origin = self.enter(ev, index, frame)?;
        let mut is_taken = true;
        for scan in partition.scans.iter().filter(|_| !is_scanned) {
            is_taken = is_taken && Run::new(ev, self, frame).all_hold(scan.conditions())?;
        }
        let is_taken = is_taken && self.qualifies(ev, partition, 0, frame)?;
        self.tables[index].entries.entries_mut()[row] =
            if is_taken { self.decide(ev, index, frame, 1)? } else { Entry::Refused };
        self.leave(ev, origin);
        Ok(row)
    }

    /// What a row stands for, now decided if it was waiting.
    #[inline(always)]
    pub(super) fn entry(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        row: usize,
    ) -> Result<Entry<'m>> {
        match self.tables[index].entries.entries()[row] {
            Entry::Waiting(first, _) => self.decide_waiting(ev, index, row, first),
            Entry::Deciding => {
                let partition = &self.plan.partitions[index];
                let name = self.plan.families[partition.family].name;
                let message = format!(
                    "to decide what `{name}` makes of this, it is called with the same arguments"
                );
                Err(Diagnostic::error("mapping.cycle", message).at(partition.at).into())
            }
            ref decided => Ok(decided.clone()),
        }
    }

    fn decide_waiting(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        row: usize,
        first: u32,
    ) -> Result<Entry<'m>> {
        let (partition, table) = (&self.plan.partitions[index], &mut self.tables[index]);
        table.entries.entries_mut()[row] = Entry::Deciding;
        let frames = ev.open_frame(&[], 0);
        let tuples = std::iter::successors(Some(first), |&at| {
            Some(table.next_waiting[at as usize]).filter(|&next| next != NO_TUPLE)
        });
        let variables = |tuple: u32| -> &[Value<'m>] {
            &table.waiting[tuple as usize * partition.width..][..partition.width]
        };
        let count =
            tuples.map(|tuple| ev.open_frame(variables(tuple), partition.frame_size)).count();
        let origin = self.enter(ev, index, frames)?;
        let entry = self.decide(ev, index, frames, count)?;
        self.leave(ev, origin);
        ev.close_frame(frames);
        self.tables[index].entries.entries_mut()[row] = entry.clone();
        Ok(entry)
    }
}
