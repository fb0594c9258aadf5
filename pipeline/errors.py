"""The exceptions that the pipeline raises. Each message names the cause and the remedy."""


class CalibrationError(Exception):
    """No camera can be fitted to the observations."""


class FileError(Exception):
    """A file cannot be read, written or converted."""
