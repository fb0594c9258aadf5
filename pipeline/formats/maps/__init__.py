"""Maps as other tools read them. Each module's `write` takes the maps, their source's size and the paths."""

from . import ffmpeg, npz, opencv, stmap

__all__ = ["ffmpeg", "npz", "opencv", "stmap"]
