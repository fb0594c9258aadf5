"""Anipose's calibration.toml, which SLEAP and FreeMoCap read too."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from ..poses import rotation_vector, unit_comment
from ..stored import spell_numbers
from ..tool import RigFile, RigWriter, Tool

if TYPE_CHECKING:
    from ....distortion import Rig

MODELS = {name: name for name in ("opencv5", "opencv8", "fisheye")}


def write(rig: Rig, file: RigFile) -> list[str]:
    # aniposelib sorts the tables as text, which would put cam_10 before cam_2.
    digits = len(str(len(rig.cameras) - 1))
    tables = []
    for index, (name, camera) in enumerate(rig.cameras.items()):
        pose = file.calibrated_pose(rig, name)
        rows = ", ".join(f"[{spell_numbers(row)}]" for row in camera.matrix)
        flag = "fisheye = true\n" if camera.model == "fisheye" else ""
        tables.append(
            f"[cam_{index:0{digits}}]\n"
            f"name = {json.dumps(name, ensure_ascii=False)}\n"
            f"size = {list(camera.image_size)}\n"
            f"matrix = [{rows}]\n"
            f"distortions = [{spell_numbers(camera.coefficients)}]\n"
            f"rotation = [{spell_numbers(rotation_vector(pose))}]\n"
            f"translation = [{spell_numbers(pose[:3, 3])}]\n"
            f"{flag}"
        )
    return ["\n".join([unit_comment(rig), *tables, "[metadata]\nadjusted = false\n"])]


TOOL = Tool(
    "Anipose",
    rig_writer=RigWriter(
        name="anipose",
        default_file="calibration.toml",
        usage="cameras = aniposelib.cameras.CameraGroup.load({0})",
        write=write,
        models=MODELS,
        keeps_frame=True,
    ),
)
