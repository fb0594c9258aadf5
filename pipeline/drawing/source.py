"""The file that a result is kept in, for the commands in its report."""

from __future__ import annotations

from dataclasses import dataclass

from ..formats.shell import quoted


@dataclass(frozen=True)
class Source:
    """How a command names a result."""

    file: str
    camera: str | None = None
    image_size: str | None = None

    def __str__(self) -> str:
        options = {"--camera": self.camera, "--image-size": self.image_size}
        file = f"./{self.file}" if self.file.startswith("-") else self.file
        return " ".join([quoted(file), *(f"{key} {quoted(own)}" for key, own in options.items() if own)])
