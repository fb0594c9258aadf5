"""Decides what to fit: which corners to believe, which board shape, which model."""
