"""`lenswright rectify`."""

from pathlib import Path
from typing import Annotated

import typer

from . import camera_options as options
from .rig import Split
from .terminal import progress_bar, say, warn
from .undistort import Interpolation, InterpolationKind, Jobs, report_outcomes

MATRICES_FILE = "rectified.yml"


def rectify(
    rig: Annotated[Path, typer.Argument(metavar="RIG", help="rig.json, or its folder.")],
    inputs: Annotated[
        list[str],
        typer.Argument(
            metavar="INPUT...",
            help="For each camera a folder, glob, photo or video, perhaps as NAME=INPUT; or one that holds "
            "both.",
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Gets a folder for each camera.")
    ],
    pair: options.Pair = None,
    framing: options.Framing = options.FramingName.same,
    size: options.Size = None,
    fov: options.Fov = None,
    split: Split = None,
    interpolation: Interpolation = InterpolationKind.linear,
    crop: options.Crop = None,
    resize: options.Resize = None,
    jobs: Jobs = None,
) -> None:
    """Turn a stereo pair's photos or videos into flat ones whose rows match."""
    from ..exporting import rig_messages
    from ..exporting.destinations import file_stems
    from ..exporting.pairs import rectified_as_shown
    from ..files import check_folder, protect_inputs, write_file
    from ..formats.loading import load_rig, rig_file
    from ..formats.tools.opencv import write_rectification
    from ..undistortion.batch import run_jobs, warnings_ahead
    from ..undistortion.plan import plan_jobs
    from ..undistortion.resampling import Undistorter
    from ..undistortion.rig_inputs import sources_of

    options.check_view(framing, fov)
    output_size, adaptation = options.parse_size(size, "--size"), options.Adaptation(crop, resize)
    stereo = adaptation.of_rig(load_rig(rig))
    rectified = rectified_as_shown(stereo, options.parse_pair(pair, stereo), framing.value, output_size, fov)
    sources = sources_of(stereo, list(rectified.cameras), inputs, split and split.value)
    folders = {name: output / stem for name, stem in file_stems(sources).items()}
    plans = {name: plan_jobs(source.paths, f"{folders[name]}/") for name, source in sources.items()}
    planned, matrices = [job for plan in plans.values() for job in plan], output / MATRICES_FILE
    protect_inputs(
        [matrices, *(job.target for job in planned)], [rig_file(rig), *(job.source for job in planned)]
    )
    check_folder(output)

    for name, source in sources.items():
        if source.label.casefold() != name.casefold():
            warn(
                f"The input {source.label} is taken for the camera {name}, by its order. "
                f"To choose, write {name}=INPUT."
            )
    for warning in rig_messages.rectification_warnings(stereo, rectified, framing):
        warn(warning)
    for warning in warnings_ahead(planned):
        warn(warning)
    outcomes = []
    for name, source in sources.items():
        undistorter = Undistorter(
            rectified.cameras[name], interpolation, is_rectifying=True, part=source.part
        )
        with progress_bar(f"Rectifying {name}") as progress:
            outcomes += run_jobs(undistorter, plans[name], jobs, progress)

    if written := sum(outcome.failure is None for outcome in outcomes):
        write_file(matrices, write_rectification(rectified, stereo.unit, matrices))
        say(rig_messages.describe_rectification(rectified, stereo.unit))
        places = " and ".join(map(str, folders.values()))
        say(f"Wrote {written} file{'s' * (written > 1)} to {places}, and R1, R2, P1, P2 and Q to {matrices}")
    report_outcomes(outcomes)
    options.exit_if_unusable(stereo)
