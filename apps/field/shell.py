"""The files that make up the screen, and the name of this release of them."""

import hashlib
import json
from dataclasses import dataclass
from functools import cache

from django.template.loader import render_to_string
from django.templatetags.static import static

from apps.field.kinds import describe_types
from fishproj import ROOT

SHARED_FILES = ("css/site.css", "img/icon.svg")


@dataclass(frozen=True)
class Shell:
    page: str
    files: list[str]
    release: str


@cache
def shell() -> Shell:
    """The page is the same for every user, so a shared device may keep one copy."""
    folder = ROOT / "static"
    own = (path for path in (folder / "field").rglob("*") if path.suffix in (".js", ".css", ".png"))
    names = [*SHARED_FILES, *sorted(path.relative_to(folder).as_posix() for path in own)]
    page = render_to_string("field/screen.html", {"types": describe_types()})
    digest = hashlib.sha256(json.dumps([page, names]).encode())
    for name in names:
        digest.update((folder / name).read_bytes())
    return Shell(page, [static(name) for name in names], digest.hexdigest()[:16])
