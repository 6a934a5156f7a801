"""Simulated photographs."""

import io

from PIL import ExifTags, Image

CAMERA = "zqcamera"


def picture(size=(60, 40), kind="JPEG", mode="RGB", colour="teal", **options):
    file = io.BytesIO()
    Image.new(mode, size, colour).save(file, kind, **options)
    return file.getvalue()


def from_a_phone(size=(2400, 1800), colour="teal"):
    """Taken upright, so stored on its side, with the place and the camera's name."""
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation], exif[ExifTags.Base.Make] = 6, CAMERA
    exif[ExifTags.IFD.GPSInfo] = {
        ExifTags.GPS.GPSLatitudeRef: "N",
        ExifTags.GPS.GPSLatitude: (56.0, 30.0, 0.0),
    }
    return picture(size, colour=colour, exif=exif, comment=CAMERA, xmp=CAMERA.encode())


def opened(jpeg):
    return Image.open(io.BytesIO(bytes(jpeg)))
