//! Ties what earlier steps have found to the instances of a later model.

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Effect, Origin, Place, Severity};
use stepflow_model::Source;
use stepflow_protocol::{Finding, FindingKind, Site};

use super::trail::{Root, Trail};
use crate::plugin::Findings;

const MOST_INSTANCES_PER_SITE: usize = 64;

/// The findings have no sites yet: few plugins ask, and finding them takes a pass over a model.
#[derive(Clone, Default)]
pub struct History(Vec<(Finding, Vec<Root>)>);

impl History {
    pub fn add(&mut self, trail: &Trail, step: usize, findings: &Findings) {
        let mut add = |kind, [subject, text]: [&String; 2], count, origins: Vec<Origin>| {
            let finding = Finding {
                kind,
                subject: subject.clone(),
                text: text.clone(),
                count,
                sites: Vec::new(),
            };
            self.0.push((
                finding,
                origins.into_iter().filter_map(|origin| trail.root(step, origin)).collect(),
            ));
        };
        for group in &findings.diagnostics {
            let kind = if group.first.severity == Severity::Note {
                FindingKind::Note
            } else {
                FindingKind::Warning
            };
            let origins = group.places.iter().filter_map(|sighting| match sighting.place {
                Some(Place::Input(origin)) => Some(origin),
                _ => None,
            });
            add(kind, [&group.first.code, &group.first.message], group.count, origins.collect());
        }
        for group in &findings.losses {
            let is_dropped = group.first.effect == Effect::Dropped;
            let kind = if is_dropped { FindingKind::Dropped } else { FindingKind::Approximated };
            add(kind, [&group.first.kind, &group.first.reason], group.count, group.places.clone());
        }
    }

    /// With the instances of the model of step `maker`.
    pub fn findings(&self, trail: &Trail, maker: usize) -> Vec<Finding> {
        let roots = self.0.iter().flat_map(|(_, roots)| roots);
        let mut instances: FxHashMap<Root, Vec<u64>> =
            roots.map(|root| (*root, Vec::new())).collect();
        let model = trail.model(maker).filter(|_| !instances.is_empty());
        for page in model
            .iter()
            .flat_map(|model| (0..model.contents().pages).map(|index| model.page(index)))
        {
            for record in page.records() {
                let root = record.origin().and_then(|origin| trail.root(maker, origin));
                if let Some(ids) = root.and_then(|root| instances.get_mut(&root))
                    && ids.len() < MOST_INSTANCES_PER_SITE
                {
                    ids.push(record.id().0);
                }
            }
        }
        let site = |root: &Root| Site {
            line: trail.trace(root.reader, root.origin).and_then(|location| location.line),
            instances: instances[root].clone(),
        };
        let with_sites = |(finding, roots): &(Finding, Vec<Root>)| Finding {
            sites: roots.iter().map(site).collect(),
            ..finding.clone()
        };
        self.0.iter().map(with_sites).collect()
    }
}
