"""`lenswright models`."""

from typing import Annotated

import typer

from .input_options import as_usage_error
from .terminal import say, table

_AUTO = ["auto", "the default: chooses a model by its error on held-out views"]
_NOTES = """\
A name is FORM:FUNCTION, or one of the whole models. Further names follow these patterns:
  FORM:polyM        even polynomial with M coefficients
  FORM:N+M          function N along x and M along y, in a per-axis form
  piecewise:5xS     per axis, S segments of function 5; likewise 6xS
  NAME+decentring   adds tangential distortion, OpenCV's p1 and p2, to a radial, geometric or angle form
  NAME+field        adds a smooth correction field
In every model, fx and fy are the focal lengths at the image's centre.
`lenswright models NAME` describes any of them."""


def models(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Describe only these.")
    ] = None,
) -> None:
    """List the lens models: the few that most people need, then all with their formulas."""
    from ...distortion.models.forms import FORMS
    from ...distortion.models.registry import EVERYDAY_MODELS, FIELD, find_model, model_names

    rows = []
    for name in names or model_names():
        with as_usage_error("NAME"):
            model = find_model(name)
        count, inverse, formula = str(len(model.warp.names)), model.warp.inverse, model.formula
        if name.lower().endswith(FIELD):
            count, inverse, formula = f"{count} + grid", "Newton", f"{formula}; correction field"
        rows.append([name, count, inverse, formula])
    if not names:
        say("Most people need one of these:\n")
        say(table(["model", "use"], [_AUTO, *EVERYDAY_MODELS.items()]))
        say("\nAll models:\n")
    say(table(["model", "coefficients", "inverse", "formula"], rows))
    if not names:
        say("\n" + table(["form", "meaning"], [[form.name, form.meaning] for form in FORMS.values()]))
        say("\n" + _NOTES)
