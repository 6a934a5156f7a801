"""Uploads are kept in the database, so that a worker on any host reads them and one backup holds all."""

import hashlib
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from apps.imports.models import FilePiece, Import, ImportFile

PIECE_BYTES = 4_000_000


def keep(upload: Import, place: int, name: str, pieces: Iterable[bytes]) -> ImportFile:
    file = ImportFile.objects.create(project=upload.project, upload=upload, place=place, name=name, size=0)
    digest = hashlib.sha256()
    for number, piece in enumerate(pieces):
        digest.update(piece)
        file.size += len(piece)
        FilePiece.objects.create(file=file, number=number, packed=zlib.compress(piece, 1))
    file.sha256 = digest.hexdigest()
    file.save()
    return file


def content(file: ImportFile) -> Iterator[bytes]:
    for number in range(file.pieces.count()):
        yield zlib.decompress(file.pieces.get(number=number).packed)


@contextmanager
def on_disk(files: Iterable[ImportFile]) -> Iterator[list[Path]]:
    with tempfile.TemporaryDirectory(prefix="fishproj-import-") as folder:
        paths = []
        for file in files:
            paths.append(Path(folder, str(file.place)))
            with paths[-1].open("wb") as copy:
                copy.writelines(content(file))
        yield paths
