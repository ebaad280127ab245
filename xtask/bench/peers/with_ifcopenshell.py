"""IfcOpenShell at work: `open FILE`, `glb FILE OUT` or `validate FILE`."""

import os
import sys

import ifcopenshell


def write_glb(source: str, target: str) -> None:
    from ifcopenshell import geom

    settings, model = geom.settings(), ifcopenshell.open(source)
    settings.set("apply-default-materials", True)
    writer = geom.serializers.gltf(target, settings)
    writer.setFile(model)
    writer.writeHeader()
    for shape in geom.iterate(settings, model, os.cpu_count(), exclude=("IfcOpeningElement",)):
        writer.write(shape)
    writer.finalize()


def validate(source: str) -> None:
    from ifcopenshell import validate

    validate.validate(source, validate.json_logger(), express_rules=True)


if __name__ == "__main__":
    {"open": ifcopenshell.open, "glb": write_glb, "validate": validate}[sys.argv[1]](*sys.argv[2:])
