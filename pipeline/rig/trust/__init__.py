"""How far to trust a rig: its uncertainty, the error of depth, and the checks behind its verdict."""
