"""From the corners of all cameras to one fitted rig. `recipe.py` gives the order."""
