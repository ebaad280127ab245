"""Finds points that lie too high."""

from pathlib import Path

from stepflow_plugin import Fault, Model, Option, Options, checker, plugin, report


@checker(takes="survey", options=[Option("highest", 9000.0, "No point may lie above this.")])
def Checker(model: Model, options: Options) -> None:
    for point in model.instances("point"):
        if point["height"] > options["highest"]:
            message = f"{point['name']} lies too high"
            report(Fault("my-plugin.height", message, at=point, hint="is its height in millimetres?"))


Plugin = plugin(
    "my-plugin",
    "0.1.0",
    "A checker of survey points",
    roles=[Checker],
    sources=[Path(__file__).with_name("survey.exp")],
)
