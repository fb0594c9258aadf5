"""Figures as the bytes of a file."""

from __future__ import annotations

from io import BytesIO

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo


def encode(figure: Figure, file_format: str, software: str) -> bytes:
    """`software` goes into the file's metadata, where it marks the file as ours."""
    content = BytesIO()
    if file_format == "png":
        # This draws once; savefig would also keep an alpha channel and compress at length.
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
        info = PngInfo()
        info.add_text("Software", software)
        image = Image.frombuffer("RGBA", size, pixels, "raw", "RGBA", 0, 1).convert("RGB")
        image.save(content, "png", pnginfo=info, compress_level=2, dpi=(figure.dpi, figure.dpi))
    else:
        undated = {"Date" if file_format == "svg" else "CreationDate": None}
        figure.savefig(content, format=file_format, dpi=200, metadata={"Creator": software, **undated})
    return content.getvalue()
