//! Classifications: a code, and the system that it belongs to.

use std::iter;

use stepflow_plugin::{Id, Instance};

use super::{Becomes, Describer, text};

impl Describer<'_> {
    pub(super) fn classification(&mut self, assigned: Instance) -> Option<Id> {
        let (ifc, names) = (self.ifc, self.scene.classification);
        let reference = ifc.ifc_classification_reference;
        self.once(assigned, Becomes::Classification, |this| {
            let sources = iter::successors(Some(assigned), |&below| {
                this.follow(below, reference.referenced_source)
            });
            let system = (sources.take(this.step.options.max_nesting as usize))
                .find_map(|source| text(source, ifc.ifc_classification.name));
            let facets = assigned.follow_all(ifc.ifc_classification_notation.notation_facets);
            let facets =
                facets.map(|f| text(f, ifc.ifc_classification_notation_facet.notation_value));
            let own =
                [reference.identification, reference.item_reference].map(|a| text(assigned, a));
            let code = facets.chain(own).flatten().collect::<Vec<_>>().join(" ");
            this.out.set_origin(assigned);
            (this.out.add(names).set(names.system, system))
                .set(names.code, Some(code).filter(|code| !code.is_empty()))
                .set(names.name, text(assigned, reference.name))
                .set(names.location, text(assigned, reference.location))
                .finish()
        })
    }
}
