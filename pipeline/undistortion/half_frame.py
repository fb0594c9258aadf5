"""Where one eye lies in frames that hold two."""

from __future__ import annotations

from dataclasses import dataclass

from ...detection.inputs.halves import SPLITS, Half


@dataclass(frozen=True)
class HalfFrame:
    half: Half
    frame_size: tuple[int, int]

    @classmethod
    def of_size(cls, half: Half, size: tuple[int, int]) -> HalfFrame:
        width, height = size
        return cls(half, (2 * width, height) if half in SPLITS["left-right"] else (width, 2 * height))

    @property
    def size(self) -> tuple[int, int]:
        width, height = self.frame_size
        return (width // 2, height) if self.half in SPLITS["left-right"] else (width, height // 2)

    @property
    def corner(self) -> tuple[int, int]:
        if self.half in ("left", "top"):
            return 0, 0
        return self.frame_size[0] - self.size[0], self.frame_size[1] - self.size[1]
