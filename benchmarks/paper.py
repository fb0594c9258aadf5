"""`make paper`: our J beside the paper's, and the paper's open question, segments or coefficients."""

import csv
import sys
from pathlib import Path

from measuring import print_table, real_data

from lenswright.pipeline import compare

# Per axis: segments of function 6 against polynomial terms, at equal numbers of coefficients.
PAIRS = [(f"piecewise:6x{count}", f"geometric:poly{count}") for count in (2, 3, 5)]


def print_objectives(data: Path) -> None:
    with (data / "zhang" / "expected.csv").open() as file:
        expected = {row["model"]: row for row in csv.DictReader(file)}
    rows = compare(data / "corners" / "zhang.csv", models="paper", plain=True, skew=True).rows
    print_table(
        ["model", "our J", "the paper's", "an independent implementation's"],
        (
            [r.model, f"{r.objective:.4f}", expected[r.model]["paper_J"], expected[r.model]["independent_J"]]
            for r in rows
        ),
    )


def segments_or_coefficients(data: Path, name: str) -> list[str]:
    models = [model for pair in PAIRS for model in pair] + ["geometric:10"]
    errors = {
        row.model: row.held_out for row in compare(data / "corners" / f"{name}.csv", models=models).rows
    }
    pairs = (f"{errors[segments]:.3f} / {errors[terms]:.3f}" for segments, terms in PAIRS)
    return [name, *pairs, f"{errors['geometric:10']:.3f}"]


if __name__ == "__main__":
    if (folder := real_data()) is None:
        sys.exit("The paper's figures need Zhang's corners.")
    print_objectives(folder)
    print("Mean error on held-out views, in pixels:\n")
    print_table(
        ["corners", *(" / ".join(pair) for pair in PAIRS), "geometric:10"],
        (
            segments_or_coefficients(folder, n)
            for n in ("zhang", "opencv-left", "phone", "udacity", "gopro", "wide")
        ),
    )
