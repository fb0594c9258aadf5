"""Searches the poses for the most useful one, and puts it in words."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from ....detection import Observations, View
from ....distortion import Camera
from ....distortion.arrays import Array
from ...record import ViewFit
from ...solver.corners import pack
from ...solver.homographies import poses_from_rays
from ...solver.threads import numerics
from ..coverage import part_at, visible_ring
from .forecast import Forecast, Placed
from .poses import SIDES, TILT, Hold, Holds, findable
from .sketch import Sketch, angles_of
from .taken import LATTICE, gather

# Pixels. Simulated corners may have no noise at all, and no detector does better than this.
_LEAST_NOISE = 0.02
# The best few of a coarse search are tried with every side, distance and turn.
_FINALISTS = 4
# Turning the board is a bother, so it must lower the logarithm of the error by this many times as much.
_WORTH_TURNING = 1.1
# Enough corners to show where the boards were.
_SAMPLE = 500


@dataclass(frozen=True, eq=False)
class Suggestion:
    rotation: Array
    """A rotation vector, which with `translation` is camera_from_board for the board points as given."""
    translation: Array
    place: str
    """The ninth of the image, such as "top left corner"."""
    side: str
    """Of the board, that is nearer to the camera."""
    turned: bool
    nearer: bool
    """Than any board so far."""
    lattice: Array
    """(rows, columns, 2) rough pixels of a lattice over the board's corners; NaN where there are none."""
    gain: float
    """The share by which it is expected to lower the error."""

    @property
    def words(self) -> str:
        side = f"{self.side} corner" if " " in self.side else f"{self.side} side"
        distance = "a little nearer than so far, " if self.nearer else ""
        turn = "turned by 90° and " if self.turned else ""
        return (
            f"Hold the board at the {self.place} of the image, {distance}{turn}"
            f"tilted by about {TILT}° with its {side} nearer to the camera."
        )


@lru_cache(maxsize=1)
def next_view(camera: Camera, observations: Observations, fits: tuple[ViewFit, ...]) -> Suggestion:
    """The last one is kept, since a result puts it in words and its report draws it."""
    return Adviser(camera, observations, fits).suggest()


class Adviser:
    """Needs only what calibration.json keeps. At least one of `fits` must have a pose."""

    def __init__(
        self, camera: Camera, observations: Observations, fits: tuple[ViewFit, ...], squareness: float = 0.0
    ) -> None:
        """Pixels count as square if fy / fx is within `squareness` of 1."""
        square = abs(camera.fy / camera.fx - 1) <= squareness
        posed = [index for index, fit in enumerate(fits) if fit.rotation is not None]
        views, size = [observations.views[index] for index in posed], camera.image_size
        with numerics():
            self._taken = taken = gather(views, [fits[index] for index in posed], size)
            self._seen = taken.pixels[:: len(taken.pixels) // _SAMPLE + 1]
            self._lens = Sketch.of(camera, self._seen)
            angles = angles_of(taken.placed.points[taken.placed.weights > 0])
            self._visible = visible_ring(camera, views, taken.pixels, angles)
            noise = max(float(np.median([fits[index].rms or 0 for index in posed])) / 2**0.5, _LEAST_NOISE)
            self.forecast = Forecast(self._lens, size, self._visible, taken.placed, noise, square)
            self._holds, self._size = Holds(taken, self._lens, size, self._visible), size

    def suggest(self) -> Suggestion:
        holds = self._holds
        with numerics():
            aims, sides = range(len(holds.aims)), range(len(SIDES))
            # Neighbouring aims and distances take turns at the sides, so that each side is tried nearby.
            coarse = [
                Hold(aim, side, distance, turned)
                for (step, distance), aim, turned in product(enumerate(holds.distances), aims, (False, True))
                for side in sides[(aim + step + 2 * turned) % 4 :: 4]
            ]
            best_aims = list(dict.fromkeys(hold.aim for hold, _ in self._ranked(coarse)))[:_FINALISTS]
            fine = [Hold(*way) for way in product(best_aims, sides, holds.distances, (False, True))]
            return self._suggestion(*self._ranked(fine)[0])

    def gain_of(self, view: View) -> float:
        """The share by which a further view of the same board would lower the expected error.

        It may do so over the whole image, or only where the boards were.
        """
        frame = self._taken.frame
        board = (view.board_points - frame.origin) @ frame.axes / frame.size
        corners = replace(pack([view], [self._size], np.zeros(1, np.intp)), board=board.T)
        with numerics():
            pose = poses_from_rays(corners, self._lens.unproject(view.pixels).T, corners.weights)
            placed = Placed(pose.rotations, pose.values, board[None], corners.weights[None])
            return float(max(self.forecast.gains(placed, at)[0] for at in (None, self._seen)))

    def _ranked(self, holds: list[Hold]) -> list[tuple[Hold, float]]:
        """Those that can be found, with their gains, the most useful first."""
        placed = self._holds.place(holds)
        found = np.flatnonzero(findable(placed))
        holds, gains = [holds[index] for index in found], self.forecast.gains(placed.only(found))
        merits = -np.log1p(-gains) / np.where([hold.turned for hold in holds], _WORTH_TURNING, 1)
        return [(holds[index], float(gains[index])) for index in np.argsort(-merits, kind="stable")]

    def _suggestion(self, hold: Hold, gain: float) -> Suggestion:
        placed, frame = self._holds.place([hold]), self._taken.frame
        rotation = placed.rotations[0] @ frame.axes.T
        pixels, found = self._lens.project(placed.points[0]), placed.weights[0] > 0
        # Perspective draws a tilted board out to one side of its centre.
        middle = pixels[found].mean(axis=0) if found.any() else np.divide(self._size, 2)
        return Suggestion(
            rotation=Rotation.from_matrix(rotation).as_rotvec(),
            translation=placed.positions[0] * frame.size - rotation @ frame.origin,
            place=part_at(middle, self._size, self._visible),
            side=SIDES[hold.side],
            turned=hold.turned,
            nearer=hold.distance < self._holds.nearest_seen,
            lattice=pixels.reshape(LATTICE, LATTICE, 2),
            gain=gain,
        )
