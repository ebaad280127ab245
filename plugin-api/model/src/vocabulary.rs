/// Declares the entities and attributes that some code uses, to look them up once per schema.
///
/// Each entity becomes a field of the struct, of a type with the same name: so give a vocabulary
/// a module of its own. The field stands for the entity, and has a field per attribute.
/// Letter case and underscores do not count, so `ifc_wall { global_id }` finds `IfcWall.GlobalId`.
///
/// ```
/// use stepflow_model::{Model, vocabulary};
///
/// vocabulary! {
///     struct Shapes {
///         circle { centre, radius },
///         point { x, y },
///     }
/// }
///
/// fn widest(model: &Model) -> stepflow_diagnostic::Result<f64> {
///     let shapes = Shapes::bind(model.dictionary()?)?;
///     let circles = model.instances_of(shapes.circle);
///     Ok(circles.filter_map(|c| c.get(shapes.circle.radius).real()).fold(0.0, f64::max))
/// }
/// ```
#[macro_export]
macro_rules! vocabulary {
    (
        $(#[$meta:meta])*
        $visibility:vis struct $name:ident {
            $($entity:ident { $($attribute:ident),* $(,)? }),* $(,)?
        }
    ) => {
        $(
            #[allow(non_camel_case_types, dead_code, missing_docs)]
            #[derive(Debug, Clone, Copy)]
            $visibility struct $entity {
                entity_id: $crate::support::EntityId,
                $(pub $attribute: $crate::support::AttributeId,)*
            }

            impl From<$entity> for $crate::support::EntityId {
                fn from(entity: $entity) -> Self {
                    entity.entity_id
                }
            }
        )*

        $(#[$meta])*
        #[derive(Debug, Clone)]
        $visibility struct $name {
            $(pub $entity: $entity,)*
        }

        #[allow(dead_code)]
        impl $name {
            /// Fails if the schema lacks one of the names.
            pub fn bind(
                dictionary: &$crate::support::Dictionary,
            ) -> $crate::support::Result<Self> {
                let mut binder = $crate::support::Binder::new(dictionary, Self::NAMES);
                let vocabulary = Self::from_binder(&mut binder);
                binder.into_result().map(|()| vocabulary)
            }

            /// For reading schemas that differ between editions: a missing entity has no
            /// instances, and a missing attribute is unset.
            pub fn bind_leniently(dictionary: &$crate::support::Dictionary) -> Self {
                Self::from_binder(&mut $crate::support::Binder::new(dictionary, Self::NAMES))
            }

            const NAMES: &str = concat!($(stringify!($entity), $(" ", stringify!($attribute),)* ";"),*);

            fn from_binder(binder: &mut $crate::support::Binder) -> Self {
                Self {
                    $($entity: $entity {
                        entity_id: $crate::support::EntityId(binder.next_id()),
                        $($attribute: $crate::support::AttributeId(binder.next_id()),)*
                    },)*
                }
            }
        }
    };
}

/// What [`vocabulary!`] expands to.
pub mod support {
    use stepflow_diagnostic::Diagnostic;
    pub use stepflow_diagnostic::Result;
    use stepflow_dictionary::Entity;
    pub use stepflow_dictionary::{AttributeId, Dictionary, EntityId};

    /// The ids of all names, in the order of their declaration.
    pub struct Binder {
        ids: std::vec::IntoIter<u32>,
        first_missing: Option<Diagnostic>,
    }

    impl Binder {
        /// `names` is `entity attribute attribute;entity;`.
        pub fn new(dictionary: &Dictionary, names: &str) -> Self {
            let underscored: Vec<_> = dictionary
                .entities()
                .filter(|(_, it)| it.name.as_bytes().contains(&b'_'))
                .collect();
            let (mut ids, mut missing) = (Vec::new(), Vec::new());
            for declaration in names.split_terminator(';') {
                let mut names = declaration.split(' ').map(|name| name.trim_start_matches("r#"));
                let entity_name = names.next().unwrap_or_default();
                let is_alike = |(_, it): &&(_, &Entity)| letters(&it.name).eq(letters(entity_name));
                let entity = (dictionary.entity_named(entity_name))
                    .or_else(|| dictionary.entity_named(&entity_name.replace('_', "")))
                    .or_else(|| underscored.iter().find(is_alike).map(|(id, _)| *id));
                if entity.is_none() {
                    missing.push(format!("entity `{entity_name}`"));
                }
                ids.push(entity.unwrap_or(EntityId::ABSENT).0);
                for name in names {
                    let attribute = entity.and_then(|entity| attribute(dictionary, entity, name));
                    if attribute.is_none() {
                        missing.push(format!("attribute `{entity_name}.{name}`"));
                    }
                    ids.push(attribute.unwrap_or(AttributeId::ABSENT).0);
                }
            }
            let first_missing = missing.first().map(|what| {
                let message = format!("the schema `{}` has no {what}", dictionary.name());
                Diagnostic::error("schema.unsuitable", message)
                    .hint("a schema that replaces a built-in one must keep its names")
            });
            Self { ids: ids.into_iter(), first_missing }
        }

        #[inline(never)]
        pub fn next_id(&mut self) -> u32 {
            self.ids.next().unwrap_or(u32::MAX)
        }

        pub fn into_result(self) -> Result<()> {
            self.first_missing.map_or(Ok(()), Err)
        }
    }

    fn attribute(dictionary: &Dictionary, entity: EntityId, name: &str) -> Option<AttributeId> {
        dictionary.attribute_named(entity, name).or_else(|| {
            let mut declared = dictionary.declared_by(dictionary.ancestors(entity));
            let found = declared.rfind(|&id| letters(&dictionary[id].name).eq(letters(name)))?;
            Some(dictionary[found].redeclares.unwrap_or(found))
        })
    }

    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|&byte| byte != b'_').map(|byte| byte.to_ascii_lowercase())
    }
}
