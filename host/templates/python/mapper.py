"""Raises every point."""

from pathlib import Path

from stepflow_plugin import Model, Option, Options, Output, mapper, plugin


@mapper(takes="survey", output="survey", options=[Option("rise", 1.0, "Added to every height.")])
def Mapper(model: Model, output: Output, options: Options) -> None:
    for point in model.instances("point"):
        output.origin = point
        output.add("point", **(point.attributes() | {"height": point["height"] + options["rise"]}))


Plugin = plugin(
    "my-plugin",
    "0.1.0",
    "A mapper of survey points",
    roles=[Mapper],
    sources=[Path(__file__).with_name("survey.exp")],
)
