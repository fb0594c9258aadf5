"""Fits any model, starting each from the simpler models that it contains."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...distortion import ModelError
from ...distortion.arrays import Array
from ...distortion.models.model import Model
from ...distortion.models.registry import canonical_name, find_model
from ..errors import CalibrationError
from ..options import FitOptions
from .blocks.lens import Sensor
from .blocks.poses import BoardPoses
from .corners import Corners
from .homographies import zhang_intrinsics
from .refine import CLOSE, EXACT, ROUGH, refine
from .seeds import SEED_VIEWS, centred, neutral_lens, posed, scanned_focals, with_model
from .state import State

GOOD_FIT = 1e-3
"""An RMS below this share of the image's diagonal shows that a fit found the right minimum."""

# The last knot has settled once it moves by less than this share, which takes two or three rounds.
_KNOT_TOLERANCE, _KNOT_ROUNDS = 1e-5, 6


@dataclass(frozen=True, eq=False)
class Rung:
    """A fit without its linearisation, which is too large to keep for dozens of models."""

    state: State
    cost: float


class Ladder:
    """Remembers its fits, so that a family of models shares the work on the simple ones.

    With a `guide`, an earlier fit of any model, all its blocks but the distortion are the seed.
    """

    def __init__(
        self, corners: Corners, options: FitOptions, guide: State | None = None, rough: bool = False
    ) -> None:
        self.corners, self._options, self._guide = corners, options, guide
        self._tolerance = ROUGH if rough else CLOSE if guide else EXACT
        self._fits: dict[str, Rung | CalibrationError] = {}

    def fit(self, name: str) -> Rung:
        key = canonical_name(name)
        if key not in self._fits:
            try:
                self._fits[key] = self._solve(find_model(key))
            except CalibrationError as error:
                self._fits[key] = error
        fit = self._fits[key]
        if isinstance(fit, CalibrationError):
            raise CalibrationError(f"{name} cannot be fitted: {fit}. `--model auto` picks a model that can.")
        as_spelled = replace(fit.state.model, name=find_model(name).name)
        return replace(fit, state=fit.state.having(replace(fit.state.distortion, model=as_spelled)))

    def _solve(self, model: Model) -> Rung:
        fits: list[Rung] = []
        if not model.contains or _has_one_minimum(model):
            for fit in self._refined(self._seeds(model)):
                fits.append(fit)
                if self._is_good(fit.cost):
                    return self._best(fits)
                if model.contains:
                    break
        simpler = []
        for name in model.contains:
            with suppress(CalibrationError):
                simpler.append(self.fit(name))
        # Where there is a choice, the two best starts are tried: rational functions have local minima.
        starts = [self._promote(fit.state, model) for fit in sorted(simpler, key=lambda fit: fit.cost)[:2]]
        fits.extend(self._refined(starts))
        if not fits and model.contains:
            fits.extend(self._refined(self._seeds(model)))
        return self._best(fits)

    def _best(self, fits: list[Rung]) -> Rung:
        if not fits:
            raise CalibrationError("it has no image for some corners, as happens with a lens too wide for it")
        best = min(fits, key=lambda fit: fit.cost)
        return best if best.state.model.knots is None else self._settle_knots(best)

    def _refined(self, starts: Iterable[State]) -> Iterator[Rung]:
        for start in starts:
            with suppress(CalibrationError):
                fit = refine(self.corners, start, self._tolerance)
                yield Rung(fit.state, fit.cost)

    def _is_good(self, cost: float) -> bool:
        return bool(cost < self.corners.weights.sum() * (GOOD_FIT * self.corners.diagonal) ** 2)

    def _seeds(self, model: Model) -> Iterator[State]:
        if self._guide:
            yield with_model(self.corners, self._guide, model)
        elif len(self.corners) > 3 * SEED_VIEWS:
            # The first steps are the many and rough ones, and a sample of the views serves for those.
            sample = Ladder(self.corners.sample(SEED_VIEWS), self._options)
            with suppress(CalibrationError, ModelError, StopIteration):
                rough = refine(sample.corners, next(sample._seeds(model)), tolerance=1e-2, evaluations=12)
                if sample._is_good(rough.cost):
                    yield posed(self.corners, rough.state.without(BoardPoses.name))
        for intrinsics in self._first_intrinsics(model):
            with suppress(ModelError):
                seed = posed(self.corners, neutral_lens(model, intrinsics, self._options))
                yield (
                    self._guide.having(
                        _tied_like(seed.sensor, self._guide.sensor), seed.distortion, seed.poses
                    )
                    if self._guide
                    else seed
                )

    def _first_intrinsics(self, model: Model) -> Iterator[Array]:
        if self._options.focal:
            yield centred(self.corners, self._options.focal)
        if not model.on_angle and (closed_form := zhang_intrinsics(self.corners)) is not None:
            yield closed_form
        for focal in scanned_focals(self.corners, model, self._options, robust=False)[
            : 2 if model.on_angle else 1
        ]:
            yield centred(self.corners, focal)

    def _promote(self, simpler: State, model: Model) -> State:
        knots = simpler.model.knots
        if model.knots is not None:
            model = find_model(model.name, self._reach(simpler) if knots is None else float(knots[-1]))
        return simpler.promoted(model)

    def _settle_knots(self, first: Rung) -> Rung:
        """The last knot belongs at the largest radius of any corner, which moves with the poses."""
        fit, name = first, first.state.model.name
        for _ in range(_KNOT_ROUNDS):
            knots, r_max = fit.state.model.knots, self._reach(fit.state)
            if knots is None or abs(r_max / knots[-1] - 1) < _KNOT_TOLERANCE:
                break
            fit = next(self._refined([fit.state.promoted(find_model(name, r_max))]), first)
        # Moving the knots must not cost the gain over a simpler model.
        simpler = [self._fits.get(canonical_name(name)) for name in first.state.model.contains]
        return first if any(isinstance(other, Rung) and other.cost < fit.cost for other in simpler) else fit

    def _reach(self, state: State) -> float:
        points = state.points(self.corners)
        return float(np.hypot(*state.model.projection.to_plane(*points))[self.corners.kept].max())


def _tied_like(sensor: Sensor, other: Sensor) -> Sensor:
    fx, fy = other.focals
    return sensor.with_aspect(fy / fx) if other.aspect_held else sensor


def _has_one_minimum(model: Model) -> bool:
    """Whether a good fit from the seed is the one that the ladder would reach.

    That holds for a perspective model that is linear in its coefficients, as Zhang's seed assumes.
    """
    if model.on_angle or model.takes_shear:
        return False
    neutral, probe = np.array(model.warp.neutral), np.array([0.4])
    change = 0.1 / np.arange(1, len(neutral) + 1)
    before, at, after = (
        np.array(model.warp.apply(neutral + n * change, probe, probe / 2)) for n in (-1, 0, 1)
    )
    return bool(np.abs(before + after - 2 * at).max() < 1e-12)
