"""From what the user gives for several cameras to their views, and which were taken together."""
