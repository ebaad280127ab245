//! `repo query`.

use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Origin, Place, Result, SourceFile};
use stepflow_dictionary::{Dictionary, EntityId};
use stepflow_model::{Id, Instance, Model, Page, Store};
use stepflow_protocol::{Entry, Mapping, RoleKind};
use stepflow_repository::Contents;

use super::arguments::Query;
use super::condition::View;
use super::read;
use super::shown::{Shown, brief};
use crate::cli::Invocation;
use crate::cli::console::{print, print_json, table};
use crate::fault::{Blame, Faults};
use crate::host::Host;
use crate::plugin::Setup;
use crate::report::counted;
use crate::schemas::Provenance;

const MOST_CHARACTERS: usize = 40;

pub fn query(invocation: &Invocation, arguments: Query) -> Result<(), Faults> {
    let Query { subject, entity, condition, form } = arguments;
    let Contents { store, schema } = read(&subject.model.repository, |repository| {
        repository.contents(&repository.revision(Some(&subject.model.name), subject.revision)?)
    })?;
    let mut host = invocation.host()?;
    let mut dictionary = None;
    if let Some(schema) = schema {
        let notes = host.schemas.add_stored(&schema.files, Provenance::Stored);
        host.notes.extend(notes.map_err(Faults::of_input)?);
        dictionary = host.schemas.dictionary(&schema.name)?;
    }
    invocation.console.diagnostics(std::mem::take(&mut host.notes));
    let model = Model::new(store.clone(), dictionary, 0);
    let dictionary = model.dictionary()?;
    let entity = entity_named(dictionary, &entity)?;
    let found: Vec<_> = match condition {
        None => model.instances_of(entity).collect(),
        Some(condition) => {
            let condition = host.sources.add(SourceFile::new("<condition>", condition));
            let view = View::new(dictionary, entity, &condition)?;
            let ids = run(invocation, &host, &view, store)?;
            ids.into_iter().filter_map(|id| model.get(id)).collect()
        }
    };
    if form.json {
        print_json(&Vec::from_iter(found.into_iter().map(Shown)));
    } else {
        print(rows(dictionary, entity, &found));
        invocation.console.say(counted(found.len(), "instance"));
    }
    Ok(())
}

fn entity_named(dictionary: &Dictionary, name: &str) -> Result<EntityId> {
    dictionary.entity_named(name).ok_or_else(|| {
        let message = format!("the schema `{}` has no entity `{name}`", dictionary.name());
        Diagnostic::error("repo.entity", message)
            .hint("name an entity first, and then the condition, in quotes")
            .suggest(name, dictionary.entities().map(|(_, entity)| &entity.name))
    })
}

/// The numbers of the instances that the view finds.
fn run(
    invocation: &Invocation,
    host: &Host,
    view: &View,
    store: Arc<Store>,
) -> Result<Vec<Id>, Faults> {
    let (mapper, _) = host.plugins.get_in_role(&host.config.mapper.value, RoleKind::Mapper)?;
    let mapping = Mapping { sources: vec![view.source.clone()] };
    let options = Arc::new([("mapping".into(), mapping.into())]);
    let setup = Setup { options, models: vec![store], ..host.setup(None) };
    let produce = mapper.call(Entry::Run(RoleKind::Mapper), setup, host.config.threads);

    let mut blame = Blame::Call;
    let place = |mut diagnostic: Diagnostic| {
        for place in &diagnostic.places {
            if let Place::Input(Origin::Instance { id, .. }) = place {
                diagnostic.message += &format!(", at #{id}");
                blame = Blame::Input;
            }
        }
        view.placed(diagnostic)
    };
    let diagnostics = produce.findings.diagnostics.into_iter().map(|it| it.first).map(place);
    let notes =
        Faults::check(diagnostics.collect()).map_err(|faults| Faults { blame, ..faults })?;
    invocation.console.diagnostics(notes);
    let numbers = produce.pages.iter().flat_map(Page::records).flat_map(|record| record.values());
    Ok(numbers.filter_map(|number| Some(Id(number.integer()?.cast_unsigned()))).collect())
}

/// With the attributes that all the instances have.
fn rows(dictionary: &Dictionary, entity: EntityId, instances: &[Instance]) -> String {
    let slots = dictionary.slots(entity);
    let names = slots.iter().map(|slot| dictionary[slot.in_force].name.clone());
    let heading = Vec::from_iter(["#".into(), "ENTITY".into()].into_iter().chain(names));
    let row = |instance: &Instance| {
        let head = [instance.id().to_string(), instance.kind().signature().to_string()];
        let values = slots.iter().map(|slot| brief(instance.get(slot.attribute), MOST_CHARACTERS));
        Vec::from_iter(head.into_iter().chain(values))
    };
    table([heading].into_iter().chain(instances.iter().map(row)))
}
