"""Draws the manual's pictures from the rendered sample photos: `python docs/pictures/draw.py`."""

from pathlib import Path

from lenswright import viz
from lenswright.pipeline import compare

HERE = Path(__file__).parent


def main() -> None:
    result = compare(HERE.parents[1] / "images", models="radial:4,geometric:4,geometric:6,piecewise:6x3")
    radial, geometric, single, piecewise = (row.camera for row in result.rows)
    for name, figure in {
        "ellipses": viz.plot_ellipses(geometric, result.observations),
        "axes": viz.plot_scale([radial, geometric], result.observations),
        "piecewise": viz.plot_scale([single, piecewise], result.observations),
    }.items():
        figure.savefig(HERE / f"{name}.png", dpi=90)


if __name__ == "__main__":
    main()
