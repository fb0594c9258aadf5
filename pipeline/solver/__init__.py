"""Fits one lens model to corners: seeds, the least-squares problem and its solution."""
