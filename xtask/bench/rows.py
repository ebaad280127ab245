"""The work that is measured, and how each program is asked to do it."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

PEERS = Path(__file__).with_name("peers")

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Row:
    """`FILE` in a command stands for the input."""

    name: str
    file: Path
    arguments: Command
    peers: dict[str, Command]
    status: int = 0
    copies: int = 1


def python(code: str) -> Command:
    return [sys.executable, "-c", f"import sys; file = sys.argv[1]; {code}", "FILE"]


def ifc_lite(function: str) -> Command:
    return python(f"import ifclite_geom; ifclite_geom.{function}(open(file, 'rb').read())")


def ifcopenshell(verb: str, *rest: Path) -> Command:
    return [sys.executable, PEERS / "with_ifcopenshell.py", verb, "FILE", *rest]


def rows(corpus: Path, out: Path) -> list[Row]:
    restaurant = corpus / "ifc/ifcopenshell-files/revit2012_janesville_restaurant.ifc"
    office, house = corpus / "ifc/web-ifc/Office_A_20110811.ifc", corpus / "ifc/web-ifc/AC20-FZK-Haus.ifc"
    tiny, drawing = corpus / "ifc/bsi-ifc43-samples/extruded-solid.ifc", corpus / "dxf/dxf-json-kr/A_000217.dxf"
    glb = out / "model.glb"

    info, to_glb = ["info", "FILE"], ["convert", "FILE", str(glb)]
    validate = ["validate", "FILE", "--schema", str(corpus / "schemas/IFC4_ADD2_TC1.exp")]
    to_ap202 = ["convert", "FILE", str(out / "drawing.stp")]
    readers = {"ifc-lite": ifc_lite("entity_data"), "IfcOpenShell": ifcopenshell("open")}
    meshers = {
        "ifc-lite": ifc_lite("geometry_data_buffers"),
        "ifcfast": python(f"import ifcfast; ifcfast.open(file, use_cache=False, write_cache=False).to_gltf('{glb}')"),
        "web-ifc": ["node", str(PEERS / "with_web_ifc.cjs"), "FILE"],
        "IfcOpenShell": ifcopenshell("glb", glb),
    }
    return [
        Row("restaurant-info", restaurant, info, readers),
        Row("restaurant-glb", restaurant, to_glb, meshers),
        Row("office-glb", office, to_glb, meshers),
        Row("house-glb", house, to_glb, meshers),
        Row("house-validate", house, validate, {"IfcOpenShell": ifcopenshell("validate")}, status=1),
        Row("drawing-ap202", drawing, to_ap202, {"ezdxf": python("import ezdxf; ezdxf.readfile(file)")}),
        Row("tiny-glb", tiny, to_glb, {"ifc-lite": meshers["ifc-lite"]}),
        Row("gigabyte-info", restaurant, info, {}, copies=36),
        Row("gigabyte-glb", restaurant, to_glb, {}, copies=36),
    ]
