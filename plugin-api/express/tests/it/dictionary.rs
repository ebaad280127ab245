use stepflow_dictionary::{AttributeKind, Definitions, Dictionary};
use stepflow_express::{SchemaId, ast, compile, resolve};

use crate::syntax::EVERYTHING;
use crate::{assert_reports, dictionary, entity_names, source};

/// `owner.name : type` as it is in force, for each value of an instance.
fn slots(dictionary: &Dictionary, entity: &str) -> Vec<String> {
    let slots = dictionary.slots(dictionary.entity_named(entity).unwrap()).iter();
    let attributes = slots.map(|slot| &dictionary[slot.in_force]);
    attributes
        .map(|it| {
            format!(
                "{}.{} : {}",
                dictionary[it.owner].name,
                it.name,
                dictionary.display(&it.domain)
            )
        })
        .collect()
}

#[test]
fn a_diamond_inherits_once_and_in_order() {
    let dictionary = dictionary(
        "SCHEMA s;
         ENTITY d SUBTYPE OF (c, b); w : STRING (3) FIXED; SELF\\b.x : INTEGER; END_ENTITY;
         ENTITY a; x : OPTIONAL NUMBER; END_ENTITY;
         ENTITY b SUBTYPE OF (a); y : BOOLEAN; SELF\\a.x : REAL; END_ENTITY;
         ENTITY c SUBTYPE OF (a); z : SET OF a; END_ENTITY;
         END_SCHEMA;",
    );
    let expected = ["d.x : INTEGER", "c.z : SET OF a", "b.y : BOOLEAN", "d.w : STRING(3) FIXED"];
    assert_eq!(slots(&dictionary, "d"), expected);
}

#[test]
fn renamed_derived_and_inverse_attributes_lead_to_the_first_declaration() {
    let dictionary = dictionary(EVERYTHING);
    let attribute =
        |entity, name| dictionary.attribute_named(dictionary.entity_named(entity).unwrap(), name);
    let points = attribute("shape", "points").unwrap();
    assert_eq!(attribute("quad", "VERTICES"), Some(points));
    assert_eq!(
        dictionary[attribute("point", "shapes").unwrap()].kind,
        AttributeKind::Inverse(points)
    );
    let expected = [
        "quad.vertices : LIST [4:4] OF UNIQUE point",
        "quad.is_open : BOOLEAN",
        "shape.is_seen : LOGICAL",
    ];
    assert_eq!(slots(&dictionary, "quad"), expected);
}

#[test]
fn definitions_survive_packing() {
    let bounds =
        "SCHEMA s; ENTITY e; a : ARRAY [-5000000000:7] OF OPTIONAL UNIQUE BINARY (3) FIXED;
      END_ENTITY; END_SCHEMA;";
    for text in [EVERYTHING, bounds] {
        let definitions = dictionary(text).into_definitions();
        let packed = definitions.pack();
        assert_eq!(Definitions::unpack(&packed), Some(definitions));
        assert_eq!(Definitions::unpack(&packed[..packed.len() - 1]), None);
    }
}

#[test]
fn ids_lead_back_to_the_syntax() {
    let sources = [source(EVERYTHING)];
    let resolved = resolve("S", &sources).unwrap();
    assert_eq!(
        Some(resolved.dictionary().definitions()),
        compile("s", &sources).definitions.as_ref()
    );
    let shape = resolved.entity_id(resolved.lookup(SchemaId::ROOT, "Shape").unwrap()).unwrap();
    let size = resolved.dictionary().attribute_named(shape, "size").unwrap();
    let (_, syntax) = resolved.attribute(size).unwrap();
    assert!(syntax.name.is("size") && matches!(syntax.kind, ast::AttributeKind::Derived(_)));
    let side = resolved.enumerations_with(SchemaId::ROOT, "LEFT").next();
    assert_eq!(side, resolved.dictionary().type_named("side"));
}

#[test]
fn views_become_entities() {
    let dictionary = dictionary(
        "SCHEMA_VIEW s; REFERENCE FROM c : cad;
         VIEW layer; FROM x : c.layer; SELECT name : c.label := x.name; \
         own : OPTIONAL c.layer := x; END_VIEW;
         VIEW thick SUBTYPE OF (layer); WHERE TRUE; SELECT width : REAL := 1; END_VIEW;
         VIEW names : STRING; FROM x : c.layer; RETURN x.name END_VIEW;
         END_SCHEMA_VIEW;
         SCHEMA cad; TYPE label = STRING; END_TYPE; ENTITY layer; name : label; END_ENTITY; \
         END_SCHEMA;",
    );
    assert_eq!(entity_names(&dictionary), ["layer", "thick", "cad_dot_layer"]);
    assert_eq!(
        slots(&dictionary, "thick"),
        ["layer.name : label", "layer.own : cad_dot_layer", "thick.width : REAL"]
    );
}

#[test]
fn a_view_may_name_only_what_its_source_has() {
    let text = "SCHEMA_VIEW s; REFERENCE FROM c : cad;
        VIEW v; SELECT a : c.lable := ?; b : d.label := ?; END_VIEW; END_SCHEMA_VIEW;
        SCHEMA cad; TYPE label = STRING; END_TYPE; END_SCHEMA;";
    let expected = ["[c.lable] .. did you mean `label`?", "[d.label] .. the name `d`"];
    assert_reports(&compile("s", &[source(text)]).diagnostics, text, &expected);
}

#[test]
fn chains_of_declarations_are_bounded() {
    for link in
        ["ENTITY x{n} SUBTYPE OF (x{m}); END_ENTITY;", "TYPE x{n} = SELECT (x{m}); END_TYPE;"]
    {
        let chain = |length: usize| {
            let links = (1..=length)
                .map(|n| link.replace("{n}", &n.to_string()).replace("{m}", &(n - 1).to_string()));
            format!("SCHEMA s; ENTITY x0; END_ENTITY; {} END_SCHEMA;", String::from_iter(links))
        };
        dictionary(&chain(ast::MAX_DEPTH));
        let text = chain(3000);
        assert_reports(
            &compile("s", &[source(&text)]).diagnostics,
            &text,
            &["express.too-deep [x101]"],
        );
    }
}

#[test]
fn an_unknown_schema_gets_a_suggestion() {
    let text = "SCHEMA port; END_SCHEMA;";
    assert_reports(&compile("prot", &[source(text)]).diagnostics, text, &["did you mean `port`?"]);
}

#[test]
fn the_first_source_that_declares_a_schema_wins() {
    let sources =
        ["a", "b"].map(|it| source(&format!("SCHEMA s; ENTITY {it}; END_ENTITY; END_SCHEMA;")));
    assert_eq!(compile("s", &sources).definitions.unwrap().entities[0].name, "a");
}
