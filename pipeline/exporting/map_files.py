"""Write one camera's maps."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from ...distortion.arrays import Array
from ...distortion.maps.views import FlatView
from ..files import replacing
from ..formats.tool import MapWriter


def write_maps(
    view: FlatView, writer: MapWriter, files: Mapping[str, list[Path]], matrices: Mapping[str, Array]
) -> dict[str, float]:
    """`files` are by direction, and also get the `matrices`. Returns each direction's valid share."""
    valid_shares = {}
    # No file takes its place until all are complete, so old and new maps are never mixed.
    with ExitStack() as stack:
        for direction, paths in files.items():
            drafts = [stack.enter_context(replacing(path)) for path in paths]
            if direction == "undistort":
                maps, source_size = view.maps(), view.camera.image_size
            else:
                maps, source_size = view.inverse_maps(), view.size
            valid_shares[direction] = float(maps.valid.mean())
            writer.write_for(paths[0])(maps, source_size, drafts, matrices)
            del maps
    return valid_shares
