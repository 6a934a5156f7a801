"""Taking in a photograph's picture. Only its pixels are kept, so no position or other metadata is stored."""

import hashlib
import io

from django.core.exceptions import ValidationError
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from apps.accounts.access import require_role
from apps.accounts.models import Role, User
from apps.photographs.models import Photograph, Picture

FORMATS = ("JPEG", "PNG", "WEBP")
FULL_SIDE, SMALL_SIDE = 1600, 400
MOST_PIXELS = 80_000_000
# A JPEG is read at a fraction of its size. Any other picture must fit in memory whole.
MOST_PIXELS_READ = 25_000_000
_QUALITY = 85


def attach(photograph: Photograph, file: bytes, *, by: User | None) -> bool:
    """Whether it was new. The visit may have been approved meanwhile, as no picture holds up its records."""
    require_role(by, photograph.project_id, Role.TECHNICIAN)
    digest, stored = hashlib.sha256(file).hexdigest(), Picture.objects.only("digest")
    picture, is_new = stored.filter(photograph=photograph).first(), False
    if picture is None:
        image = _read(file)
        sizes = {"full": _jpeg(image, FULL_SIDE), "small": _jpeg(image, SMALL_SIDE)}
        values = {"project_id": photograph.project_id, "digest": digest, **sizes}
        picture, is_new = stored.get_or_create(photograph=photograph, defaults=values)
    if picture.digest != digest:
        raise ValidationError(
            "This photograph has another picture already. Add a new photograph.", "id-taken"
        )
    return is_new


def _read(file: bytes) -> Image.Image:
    """Upright, in RGB on white, and with nothing else of the file."""
    try:
        image: Image.Image = Image.open(io.BytesIO(file), formats=FORMATS)
        pixels = image.width * image.height
        image.draft("RGB", (FULL_SIDE, FULL_SIDE))
        if pixels > MOST_PIXELS or image.width * image.height > MOST_PIXELS_READ:
            raise Image.DecompressionBombError
        orientation = image.getexif().get(ExifTags.Base.Orientation)
        if image.mode.startswith("I"):
            image = image.convert("I").point(lambda grey: grey / 257)
        image = image.convert("RGBA")
        image.thumbnail((FULL_SIDE, FULL_SIDE))
    except UnidentifiedImageError:
        raise ValidationError(
            "This file is not a JPEG, PNG or WebP picture. Save it as one of those."
        ) from None
    except Image.DecompressionBombError:
        limits = f"{MOST_PIXELS // 10**6} megapixels as a JPEG, or {MOST_PIXELS_READ // 10**6} otherwise"
        raise ValidationError(f"This picture is too large. It may have {limits}.", "too-large") from None
    except (OSError, SyntaxError, ValueError):
        raise ValidationError("This picture is damaged or cut short. Send another copy.") from None
    plain = Image.new("RGB", image.size, "white")
    plain.paste(image, mask=image)
    # Turned only now, as Pillow would otherwise rewrite the file's own EXIF, and fail on an odd tag.
    plain.getexif()[ExifTags.Base.Orientation] = orientation
    ImageOps.exif_transpose(plain, in_place=True)
    return plain


def _jpeg(image: Image.Image, longest_side: int) -> bytes:
    sized, file = image.copy(), io.BytesIO()
    sized.thumbnail((longest_side, longest_side))
    sized.save(file, "JPEG", quality=_QUALITY)
    return file.getvalue()
