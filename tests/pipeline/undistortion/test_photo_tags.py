"""Pillow writes the tags that go in, and reads those that come out."""

import struct
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image, ImageCms, PngImagePlugin
from PIL.ExifTags import GPS, IFD
from PIL.ExifTags import Base as Tag
from PIL.TiffImagePlugin import IFDRational

XMP_SEGMENT = b"http://ns.adobe.com/xap/1.0/\0"
XMP = (
    '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:Description drone-dji:GimbalYawDegree="+12.5" dc:title="é" '
    'exif:FocalLength="24/1"><exif:PixelXDimension>96</exif:PixelXDimension></rdf:Description></x:xmpmeta>'
).encode()
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
PIXELS = np.random.default_rng(0).integers(0, 256, (64, 96, 3), np.uint8)


def tags():
    exif = Image.Exif()
    exif[Tag.Make] = "Maker"
    exif[IFD.GPSInfo] = {GPS.GPSAltitude: IFDRational(1234, 10)}
    exif[IFD.Exif] = {
        Tag.ExifImageWidth: 96,
        Tag.ExifImageHeight: 64,
        Tag.FocalLength: IFDRational(24),
        Tag.FocalLengthIn35mmFilm: 30,
        # A sensor 28.8 mm wide, on which 24 mm are the camera's 80 pixels.
        Tag.FocalPlaneXResolution: IFDRational(960, 288),
    }
    return exif


def app1(content):
    return b"\xff\xe1" + struct.pack(">H", len(content) + 2) + content


def save_tagged(name, xmp=XMP):
    exif, image, text = tags(), Image.fromarray(PIXELS), PngImagePlugin.PngInfo()
    text.add_itxt("XML:com.adobe.xmp", xmp.decode())
    if name.endswith(".heic"):
        heif = pytest.importorskip("pillow_heif").from_pillow(image)
        heif.info["icc_profile"] = PROFILE
        heif.save(name, exif=exif.tobytes(), xmp=xmp)
    elif name.endswith(".tif"):
        exif[Tag.XMLPacket] = xmp
        image.save(name, exif=exif.tobytes(), icc_profile=PROFILE)
    else:
        by_format = {"jpg": {"extra": app1(XMP_SEGMENT + xmp[:60_000])}, "png": {"pnginfo": text}}
        image.save(name, exif=exif, icc_profile=PROFILE, **by_format.get(name[-3:], {"xmp": xmp}))


def read_tags(name):
    with Image.open(name) as image:
        exif = image.getexif()
        return {**exif, **exif.get_ifd(IFD.Exif), **exif.get_ifd(IFD.GPSInfo), **image.info}


def read_xmp(name):
    with Image.open(name) as image:
        if image.format == "JPEG":
            return next(c for _, c in image.applist if c.startswith(XMP_SEGMENT)).removeprefix(XMP_SEGMENT)
        if image.format == "PNG":
            return image.text["XML:com.adobe.xmp"].encode()
        return image.tag_v2[Tag.XMLPacket] if image.format == "TIFF" else image.info["xmp"]


@pytest.mark.parametrize(
    ("source", "target"),
    [
        *((suffix, suffix) for suffix in ("jpg", "png", "tif", "webp")),
        ("jpg", "tif"),
        ("tif", "jpg"),
        ("heic", "tif"),
    ],
)
def test_exif_gps_xmp_and_the_profile_are_kept(run, source, target):
    save_tagged(f"a.{source}")
    assert run("undistort", "lens.json", f"a.{source}", "-o", f"b.{target}").err == ""
    found = read_tags(f"b.{target}")
    assert (found[Tag.Make], found[Tag.FocalLength], found["icc_profile"]) == ("Maker", 24, PROFILE)
    assert float(found[GPS.GPSAltitude]) == 123.4
    assert read_xmp(f"b.{target}") == XMP


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_16_bit_colour_keeps_its_tags_too(run, suffix):
    save_tagged("shallow.png")
    shallow, deep = Path("shallow.png").read_bytes(), PIXELS.astype(np.uint16) * 255
    chunks, bare = shallow[33 : shallow.index(b"IDAT") - 4], cv2.imencode(".png", deep)[1].tobytes()
    Path("a.png").write_bytes(bare[:33] + chunks + bare[33:])
    run("undistort", "pinhole.json", "a.png", "-o", f"b.{suffix}")
    np.testing.assert_array_equal(cv2.imread(f"b.{suffix}", cv2.IMREAD_UNCHANGED), deep, strict=True)
    assert (read_tags(f"b.{suffix}")[Tag.FocalLength], read_xmp(f"b.{suffix}")) == (24, XMP)


def test_size_and_focal_length_follow_the_new_view(run):
    save_tagged("a.jpg")
    run("undistort", "lens.json", "a.jpg", "-o", "b.jpg", "--size", "192x128", "--fov", "90")
    # At 90° across, the focal length is half of the width: 96 pixels, 14.4 of 28.8 mm, or 18 of 36 mm.
    found = read_tags("b.jpg")
    assert (found[Tag.ExifImageWidth], found[Tag.ExifImageHeight]) == (192, 128)
    assert (float(found[Tag.FocalLength]), found[Tag.FocalLengthIn35mmFilm]) == (pytest.approx(14.4), 18)
    assert float(found[Tag.FocalLength]) * float(found[Tag.FocalPlaneXResolution]) == pytest.approx(96)
    assert read_xmp("b.jpg") == XMP.replace(b"24/1", b"72/5").replace(b">96<", b">192<")


def test_tags_that_do_not_fit_or_would_mislead_are_pointed_out(run):
    save_tagged("long.png", XMP + b" " * 70_000)
    assert "lacks the XMP" in run("undistort", "lens.json", "long.png", "-o", "b.jpg").err
    assert read_tags("b.jpg")[Tag.Make] == "Maker"
    save_tagged("drone.jpg", XMP.replace(b"GimbalYawDegree", b"DewarpData"))
    assert "DewarpData" in run("undistort", "lens.json", "drone.jpg", "-o", "b.jpg").err


def test_a_tag_of_the_wrong_type_costs_no_other(run):
    block = tags().tobytes()
    # The maker's name becomes the value of a tag that must be a number.
    assert block.count(struct.pack(">HH", Tag.Make, 2)) == 1
    block = block.replace(struct.pack(">HH", Tag.Make, 2), struct.pack(">HH", Tag.ResolutionUnit, 2))
    Image.fromarray(PIXELS).save("a.jpg", exif=block)
    assert run("undistort", "lens.json", "a.jpg", "-o", "b.jpg").status == 0
    assert read_tags("b.jpg")[Tag.FocalLength] == 24


def test_a_profile_of_several_segments_is_kept(run):
    profile = PROFILE + np.random.default_rng(0).bytes(140_000)
    Image.fromarray(PIXELS).save("a.jpg", icc_profile=profile)
    assert run("undistort", "lens.json", "a.jpg", "-o", "b.jpg").err == ""
    assert read_tags("b.jpg")["icc_profile"] == profile


def test_a_jpeg_is_what_pillow_writes_at_quality_95_with_full_chroma(run):
    Image.fromarray(PIXELS).save("a.png")
    Image.fromarray(PIXELS).save("expected.jpg", quality=95, subsampling=0)
    run("undistort", "pinhole.json", "a.png", "-o", "b.jpg")
    np.testing.assert_array_equal(cv2.imread("b.jpg"), cv2.imread("expected.jpg"))
