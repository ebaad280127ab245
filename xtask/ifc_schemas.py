"""Writes the structure-only IFC schemas from the introspection of the `ifcopenshell` package.

Run it as `cargo xtask ifc-schemas`, after `pip install ifcopenshell`.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from ifcopenshell import ifcopenshell_wrapper as express

SCHEMAS = ("IFC2X3", "IFC4", "IFC4X3_ADD2")
PREFACE = """\
(* The structure of {name}: names, supertypes, attributes, types and inverses.
   The Industry Foundation Classes are the work of buildingSMART International.

   This is not the official schema. It has no rules, functions, string widths or uniqueness
   constraints, and an attribute that a subtype derives has the value `?`.
   `stepflow schema add` installs the official one in its place.

   Written by `cargo xtask ifc-schemas` from the schema introspection of IfcOpenShell. *)

"""


def bounds(lower: int, upper: int) -> str:
    return f"[{max(lower, 0)}:{'?' if upper < 0 else upper}]"


def domain(of: express.parameter_type) -> str:
    if aggregate := of.as_aggregation_type():
        kind = aggregate.type_of_aggregation_string().upper()
        size = bounds(aggregate.bound1(), aggregate.bound2())
        return f"{kind} {size} OF {domain(aggregate.type_of_element())}"
    if named := of.as_named_type():
        return str(named.declared_type().name())
    return str(of.as_simple_type().declared_type()).upper()


def listed(names: Iterable[str]) -> str:
    return "(\n  " + ",\n  ".join(names) + ")"


def underlying(declaration: express.declaration) -> str:
    if enumeration := declaration.as_enumeration_type():
        return f"ENUMERATION OF {listed(enumeration.enumeration_items())}"
    if select := declaration.as_select_type():
        return f"SELECT {listed(choice.name() for choice in select.select_list())}"
    return domain(declaration.as_type_declaration().declared_type())


def head(entity: express.entity) -> str:
    clauses = [f"ENTITY {entity.name()}"]
    subtypes = sorted(subtype.name() for subtype in entity.subtypes())
    if entity.is_abstract():
        clauses.append("ABSTRACT SUPERTYPE")
    if len(subtypes) > 1:
        keyword = clauses.pop() if entity.is_abstract() else "SUPERTYPE"
        clauses.append(f"{keyword} OF (ONEOF ({', '.join(subtypes)}))")
    if entity.supertype():
        clauses.append(f"SUBTYPE OF ({entity.supertype().name()})")
    return "\n  ".join(clauses) + ";"


def explicit(entity: express.entity) -> Iterator[str]:
    for attribute in entity.attributes():
        optional = "OPTIONAL " if attribute.optional() else ""
        yield f"  {attribute.name()} : {optional}{domain(attribute.type_of_attribute())};"


def derived(entity: express.entity) -> Iterator[str]:
    """The inherited attributes that this entity is the first to derive: `*` in a file."""
    above = entity.supertype()
    if not above:
        return
    for position, attribute in enumerate(above.all_attributes()):
        if entity.derived()[position] and not above.derived()[position]:
            owner = above
            while owner.supertype() and position < owner.supertype().attribute_count():
                owner = owner.supertype()
            name = f"SELF\\{owner.name()}.{attribute.name()}"
            yield f"  {name} : {domain(attribute.type_of_attribute())} := ?;"


def inverse(entity: express.entity) -> Iterator[str]:
    for attribute in entity.inverse_attributes():
        referrer = attribute.entity_reference().name()
        if kind := attribute.type_of_aggregation_string().upper():
            referrer = f"{kind} {bounds(attribute.bound1(), attribute.bound2())} OF {referrer}"
        yield f"  {attribute.name()} : {referrer} FOR {attribute.attribute_reference().name()};"


def section(keyword: str, lines: Iterable[str]) -> list[str]:
    body = list(lines)
    return [keyword, *body] if body else []


def lines_of(name: str) -> Iterator[str]:
    declarations = express.schema_by_name(name).declarations()
    yield f"{PREFACE.format(name=name)}SCHEMA {name};\n"
    for declaration in declarations:
        if not declaration.as_entity():
            yield f"TYPE {declaration.name()} = {underlying(declaration)};\nEND_TYPE;\n"
    for entity in filter(None, (declaration.as_entity() for declaration in declarations)):
        yield head(entity)
        yield from explicit(entity)
        yield from section("DERIVE", derived(entity))
        yield from section("INVERSE", inverse(entity))
        yield "END_ENTITY;\n"
    yield "END_SCHEMA;\n"


def main() -> None:
    folder = Path(sys.argv[1])
    for name in SCHEMAS:
        (folder / f"{name.lower()}.exp").write_text("\n".join(lines_of(name)), newline="\n")


if __name__ == "__main__":
    main()
