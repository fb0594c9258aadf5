"""Real rigs, against the peers' scores and their authors' own calibrations."""

import tomllib

import pytest
from scoring import RIG_PEERS, rig_score

from lenswright.pipeline import calibrate_rig


def test_held_out_instants_are_predicted_as_well_as_by_the_best_peer(data):
    assert rig_score(data, "opencv") < 1.01 * RIG_PEERS["opencv"][0]


def test_a_late_webcam_keeps_the_lens_that_its_authors_measured_apart(data):
    """A fit that takes the cameras to be synchronised finds a focal length that is 10% too long."""
    files = sorted((data / "rigs" / "corners" / "caliscope-pair").glob("*.csv"))
    rig = calibrate_rig(files)
    authors = tomllib.loads((data / "rigs" / "photos" / "caliscope-pair" / "camera_array.toml").read_text())
    for camera, theirs in zip(rig.cameras.values(), authors["cameras"].values(), strict=True):
        assert camera.fx == pytest.approx(theirs["matrix"][0][0], rel=0.04)
    assert "camera_lags" in {finding.code for finding in rig.findings}
