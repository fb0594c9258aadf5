"""The exception that lens models and cameras raise."""


class ModelError(Exception):
    """A model is unknown or a camera is impossible. The message names the cause and the remedy."""
