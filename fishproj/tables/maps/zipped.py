"""KMZ files and zipped shapefiles. Nothing is unpacked to disk, and no more than the limit to memory."""

import zipfile
import zlib
from collections import defaultdict
from pathlib import Path, PurePosixPath

from fishproj.errors import InputError
from fishproj.tables import limits
from fishproj.tables.sheet import Sheet

_ENDINGS = ("kml", "shp", "dbf", "prj", "cpg")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError)


def read_zipped_maps(path: Path, source: str, code_page: str = "") -> list[Sheet] | None:
    """The tables of every map in the archive. None if it has no map, and so may be a workbook."""
    try:
        archive = zipfile.ZipFile(path)
    except _DAMAGE:
        return None
    with archive:
        layers: defaultdict[str, dict[str, zipfile.ZipInfo]] = defaultdict(dict)
        for member in archive.infolist():
            stem, _, ending = member.filename.rpartition(".")
            if ending.casefold() in _ENDINGS and not PurePosixPath(stem).name.startswith("._"):
                layers[stem][ending.casefold()] = member
        maps = {stem: parts for stem, parts in layers.items() if "kml" in parts or "shp" in parts}
        if not maps:
            return None
        limits.check(len(maps), limits.MOST_TABLES, "maps", source)
        size = sum(member.file_size for parts in maps.values() for member in parts.values())
        limits.check(size, limits.MOST_MAP_BYTES, "bytes of maps in it once it is unpacked", source)
        sheets = []
        for stem, members in maps.items():
            parts = {ending: _unpacked(archive, member, source) for ending, member in members.items()}
            title = "".join(filter(str.isprintable, stem))[-60:]
            sheets += _read(parts, f"{source}, {title}" if len(maps) > 1 else source, code_page)
        return sheets


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo, source: str) -> bytes:
    if member.flag_bits & 1:
        raise InputError("it is locked with a password. Zip it again without one.", source=source)
    try:
        # Other methods unpack a whole block at once, however large it turns out to be.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise NotImplementedError
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except _DAMAGE:
        problem = "it is damaged, or packed in an unusual way. Make an ordinary zip file of it again."
        raise InputError(problem, source=source) from None


def _read(parts: dict[str, bytes], source: str, code_page: str) -> list[Sheet]:
    # Loaded late, as most archives are workbooks.
    from fishproj.tables.maps.kml import read_kml
    from fishproj.tables.maps.shapefiles import read_shapefile

    return read_shapefile(parts, source, code_page) if "shp" in parts else read_kml(parts["kml"], source)
