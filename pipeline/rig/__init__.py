"""Several cameras in one fit: from their inputs to rig.json."""
