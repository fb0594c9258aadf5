"""The exception that detection raises."""


class DetectionError(Exception):
    """The input cannot be turned into observations. The message names the cause and the remedy."""
