"""How far a fit can be trusted: its uncertainty, what is wrong with the photos, and a verdict."""
