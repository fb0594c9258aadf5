"""The exceptions that detection raises."""


class DetectionError(Exception):
    """The input cannot be turned into observations. The message names the cause and the remedy."""


class NotText(DetectionError):
    """A file that was to be read as text is binary."""


class NoHeader(DetectionError):
    """No line of a table names the columns that were asked for."""
