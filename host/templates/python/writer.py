"""Writes a point per line: its name, easting, northing and height."""

from pathlib import Path

from stepflow_plugin import Model, Options, OutputFile, dropped, plugin, writer


@writer(extensions=["my-plugin"], takes="survey")
def Writer(model: Model, file: OutputFile, options: Options) -> None:
    for point in model.instances("point"):
        row = [point[name] for name in ("name", "easting", "northing", "height")]
        if None in row:
            dropped("point", "it lacks a coordinate", at=point)
        else:
            file.write(" ".join(map(str, row)) + "\n")


Plugin = plugin(
    "my-plugin",
    "0.1.0",
    "A writer of survey points",
    roles=[Writer],
    sources=[Path(__file__).with_name("survey.exp")],
)
