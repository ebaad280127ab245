//! What the WIT's comments demand of a description, and its types cannot.

use std::sync::Arc;

use stepflow_protocol::{Description, OptionDeclaration, OptionKind, Role, RoleKind};

use crate::schemas::File;

pub fn fault_in(description: &Description) -> Option<String> {
    let Description { name, version, roles, sources, .. } = description;
    if !is_plain_name(name) {
        return Some(format!("the name `{name}` is not lower-case letters, digits and hyphens"));
    }
    if semver::Version::parse(version).is_err() {
        return Some(format!("the version `{version}` is not like 1.2.3"));
    }
    if roles.is_empty() {
        return Some("it has no role".into());
    }
    if let Some(role) = first_repeat(roles, |role| role.kind) {
        return Some(format!("it is a {} twice", role.kind));
    }
    let in_role = |role: &Role| Some(format!("its {} {}", role.kind, fault_in_role(role)?));
    roles.iter().find_map(in_role).or_else(|| {
        let error = sources.iter().find_map(|it| File::new(Arc::new(it.clone()), None).err())?;
        Some(format!("one of its schemas cannot be read: {}", error.message))
    })
}

pub fn is_plain_name(name: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-';
    name.starts_with(|c: char| c.is_ascii_lowercase()) && name.chars().all(is_plain)
}

fn fault_in_role(role: &Role) -> Option<String> {
    let is_extension = |text: &str| {
        !text.is_empty() && !text.contains(|c: char| c.is_uppercase() || "./\\ ".contains(c))
    };
    if let Some(extension) = role.extensions.iter().find(|extension| !is_extension(extension)) {
        return Some(format!(
            "has the extension `{extension}`: write it in lower case, without a dot"
        ));
    }
    if role.signatures.iter().any(Vec::is_empty) {
        return Some("has an empty signature".into());
    }
    if let Some(option) = role.options.iter().find(|option| !is_plain_name(&option.name)) {
        return Some(format!("has an option with the unusable name `{}`", option.name));
    }
    if let Some(option) = first_repeat(&role.options, |option| &option.name) {
        return Some(format!("has the option `{}` twice", option.name));
    }
    let is_mapping = |option: &&OptionDeclaration| option.kind == OptionKind::Mapping;
    let most_mappings = usize::from(role.kind == RoleKind::Mapper);
    (role.options.iter().filter(is_mapping).count() > most_mappings)
        .then(|| "takes a mapping too many: only a mapper can take one".into())
}

fn first_repeat<'a, T, K: PartialEq>(items: &'a [T], key: impl Fn(&'a T) -> K) -> Option<&'a T> {
    let is_repeat =
        |&(at, item): &(usize, &'a T)| items[..at].iter().any(|it| key(it) == key(item));
    items.iter().enumerate().find(is_repeat).map(|(_, item)| item)
}
