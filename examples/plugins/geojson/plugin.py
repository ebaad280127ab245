"""Writes the model space of a drawing as GeoJSON."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import shapes
from shapes import Point, Transform
from stepflow_plugin import Fault, Instance, Model, Option, Options, OutputFile, approximated, dropped, plugin, writer

MOST_NESTED_BLOCKS = 64


@dataclass(frozen=True)
class Placement:
    """What an item inherits from the inserts and annotations around it."""

    transform: Transform
    properties: dict[str, Any] = field(default_factory=dict)
    depth: int = 0


@writer(
    extensions=["geojson"],
    takes="drawing",
    options=[Option("epsg", 0, "The EPSG code of the coordinates, for a drawing that does not give it.")],
)
def Writer(model: Model, file: OutputFile, options: Options) -> None:
    [drawing] = model.instances("drawing")
    for sheet in drawing["sheets"]:
        dropped("sheet", "a map has only the model space", at=sheet)
    earth = drawing["georeference"]
    head: dict[str, Any] = {"type": "FeatureCollection"}
    if code := options["epsg"] or (earth and earth["epsg"]):
        head["crs"] = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}

    file.write(json.dumps(head)[:-1] + ', "features": [')
    separator = "\n"
    for item in drawing["items"]:
        for feature in features(item, Placement(to_map(earth))):
            file.write(separator + json.dumps(feature, ensure_ascii=False))
            separator = ",\n"
    file.write("\n]}\n")


def to_map(earth: Instance | None) -> Transform:
    if earth is None:
        return Transform()
    north = complex(*earth["north"])
    turn = 1j * abs(north) / north * earth["metres_per_unit"]
    return Transform.placing(complex(*earth["drawing_point"]), complex(*earth["map_point"]), turn)


def features(item: Instance, around: Placement) -> Iterator[dict[str, Any]]:
    kind, layer = item.entity.lower(), item["layer"]["name"]
    properties = around.properties | ({} if layer == "0" and around.depth else {"layer": layer})
    inner = replace(around, properties=properties, depth=around.depth + 1)
    if kind == "block_insert":
        yield from inserted(item, inner)
    elif picture := item.attributes().get("picture"):
        for part in picture:
            yield from features(part["item"], replace(inner, properties=properties | {"annotation": kind}))
    elif shape := geometry(item, around.transform):
        own = {"kind": kind, "elevation": item["elevation"], "text": item["content"] if kind == "text" else None}
        properties |= {name: value for name, value in own.items() if value is not None}
        yield {"type": "Feature", "properties": properties, "geometry": shape}
    else:
        dropped(kind, "it has no bounded shape to put on a map", at=item)


def inserted(insert: Instance, around: Placement) -> Iterator[dict[str, Any]]:
    if around.depth > MOST_NESTED_BLOCKS:
        raise Fault("geojson.nesting", "blocks nest too deep", at=insert, hint="is a block inside itself?")
    if insert["clip"]:
        approximated("clipped insert", "its whole block is written", at=insert)
    block, grid = insert["block"], insert["grid"]
    values = {attribute["tag"]: attribute["text"]["content"] for attribute in insert["attributes"]}
    properties = around.properties | {"block": block["name"]} | ({"attributes": values} if values else {})
    turn = shapes.unit(insert["rotation"])
    columns, rows, (across, up) = (grid["columns"], grid["rows"], grid["spacing"]) if grid else (1, 1, (0, 0))
    for offset in (complex(column * across, row * up) for row in range(rows) for column in range(columns)):
        position = complex(*insert["position"]) + turn * offset
        placed = Transform.placing(complex(*block["base"]), position, turn, (insert["x_scale"], insert["y_scale"]))
        for item in block["items"]:
            yield from features(item, Placement(around.transform.after(placed), properties, around.depth))


def geometry(item: Instance, transform: Transform) -> dict[str, Any] | None:
    def placed(points: list[Point]) -> list[Point]:
        return [transform(point) for point in points]

    match item.entity.lower():
        case "marker" | "text":
            return {"type": "Point", "coordinates": position(transform(complex(*item["position"])))}
        case "stroke" if points := course(item["curve"]):
            return {"type": "LineString", "coordinates": [position(point) for point in placed(points)]}
        case "face" | "mask":
            rings = [shapes.points_of(item["corners"])]
        case "hatch":
            rings = [[point for edge in outline["edges"] for point in walked(edge)] for outline in item["outlines"]]
        case _:
            return None
    areas = shapes.areas([placed(ring) for ring in rings])
    coordinates = [[[position(point) for point in ring] for ring in area] for area in areas]
    return {"type": "MultiPolygon", "coordinates": coordinates} if areas else None


def walked(edge: Instance) -> list[Point]:
    return course(edge["curve"])[:: 1 if edge["forward"] else -1]


def course(curve: Instance) -> list[Point]:
    kind, values = curve.entity.lower(), curve.attributes()
    if kind in ("circle", "arc", "ellipse", "spline") or values.get("bulges"):
        approximated(kind, "GeoJSON has only straight segments", at=curve)
    return shapes.course(kind, values)


def position(point: Point) -> list[float]:
    return [round(point.real, 9), round(point.imag, 9)]


Plugin = plugin("geojson", "0.1.0", "Writes the model space of a drawing as GeoJSON", roles=[Writer])
