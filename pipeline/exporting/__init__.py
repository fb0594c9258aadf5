"""Hand a calibration to other tools: as maps, or as the closest camera that they have."""
