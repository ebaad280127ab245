"""Reads a point per line: its name, easting, northing and height."""

from pathlib import Path

from stepflow_plugin import Fault, InputFile, Option, Options, Output, plugin, reader


@reader(extensions=["my-plugin"], output="survey", options=[Option("datum", 0.0, "Added to every height.")])
def Reader(file: InputFile, output: Output, options: Options) -> None:
    for number, line in enumerate(file.text().splitlines(), 1):
        if not line.strip():
            continue
        name, *numbers = line.split()
        try:
            easting, northing, height = map(float, numbers)
        except ValueError:
            raise Fault(
                "my-plugin.row", "this is not a point", at=number, hint="give a name and three numbers"
            ) from None
        output.origin = number
        output.add("point", name=name, easting=easting, northing=northing, height=height + options["datum"])


Plugin = plugin(
    "my-plugin",
    "0.1.0",
    "A reader of survey points",
    roles=[Reader],
    sources=[Path(__file__).with_name("survey.exp")],
)
