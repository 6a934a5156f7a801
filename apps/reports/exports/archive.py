"""A whole project as one zip file, and its way into another installation.

The file holds `archive.json`, and for each table a file with one JSON object a line, by column name.
A column that a later release adds takes its default, so older archives keep opening.
"""

import base64
import json
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from datetime import date, time
from functools import partial
from itertools import count, islice
from typing import IO, Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import DatabaseError, models, transaction

from apps.accounts.models import Invitation, Membership, Project, Role, User
from apps.analyses import corrections, staleness
from apps.analyses.refresh import stale_analyses
from apps.jobs.models import Job
from apps.records import bulk
from apps.reports.exports.extent import CHUNK
from fishproj import __version__
from fishproj.backups.snapshot import one_moment
from fishproj.errors import InputError

FORMAT = 1
_CONTENTS = "archive.json"
# Work in progress and secret links belong to the installation.
_LEFT_BEHIND = (Job, Invitation)
_LARGE_ROWS_AT_ONCE = 10
# Rows with random ids pack to about a tenth. A small archive may pack better, and does no harm.
_BEST_PACKING, _HARMLESS_BYTES = 100, 100_000_000
_LONGEST_ROW = 250_000_000
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError),
    *(KeyError, TypeError, ValueError, AttributeError),
)


def _tables() -> dict[str, tuple[Any, str]]:
    """Each table that belongs to a project, with the lookup from its rows to that project."""
    tables: dict[str, tuple[Any, str]] = {Project._meta.label_lower: (Project, "id")}
    for model in apps.get_models(include_auto_created=True):
        links = {field.name: field.related_model for field in model._meta.fields if field.is_relation}
        through = [f"{name}__project" for name, other in links.items() if hasattr(other, "project")]
        lookups = ["project"] if "project" in links else through
        if lookups and model not in _LEFT_BEHIND:
            tables[model._meta.label_lower] = (model, lookups[0])
    return tables


def _fields(model: Any) -> dict[str, Any]:
    """A numbered id means nothing elsewhere, and no row links to one but those of users."""
    return {field.attname: field for field in model._meta.concrete_fields if not field.auto_created}


def _rows_at_once(model: Any) -> int:
    large = any(isinstance(field, models.BinaryField) for field in model._meta.fields)
    return _LARGE_ROWS_AT_ONCE if large else CHUNK


def write_archive(project: Project, file: IO[bytes]) -> None:
    with one_moment(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        user_ids: set[int] = set()
        counts = {}
        for label, (model, lookup) in _tables().items():
            fields = _fields(model)
            people = [name for name, field in fields.items() if field.related_model is User]
            rows = model._base_manager.filter(**{lookup: project.id}).order_by().values(*fields)
            counts[label] = 0
            with archive.open(f"{label}.jsonl", "w", force_zip64=True) as member:
                for row in rows.iterator(_rows_at_once(model)):
                    member.write(json.dumps(row, default=_plain).encode() + b"\n")
                    user_ids.update(row[name] for name in people if row[name])
                    counts[label] += 1
        users = list(User.objects.filter(id__in=user_ids).values("id", "username", "name"))
        contents = {"format": FORMAT, "fishproj": __version__, "rows": counts, "users": users}
        archive.writestr(_CONTENTS, json.dumps(contents, indent=1))


def _plain(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def read_archive(file: IO[bytes], *, by: User | None, name: str = "") -> Project:
    """Store all of it or nothing. `name` replaces the project's own. No user means the command line."""
    try:
        with zipfile.ZipFile(file) as archive, transaction.atomic():
            project = _store(archive, name)
            for user in [by] if by else User.objects.filter(is_superuser=True):
                Membership.objects.create(project=project, user=user, role=Role.MANAGER)
            for analysis in stale_analyses(project.id):
                staleness.queue(analysis)
            corrections.begin()
    except InputError:
        raise
    except (*_DAMAGE, ValidationError, DatabaseError) as error:
        raise InputError(
            f"This is not a whole Fishproj project archive ({error}). Nothing was imported."
        ) from error
    return project


def _store(archive: zipfile.ZipFile, name: str) -> Project:
    if "backup.json" in archive.namelist():
        raise InputError("This is a backup of a whole installation, which `fishproj restore` takes.")
    _refuse_bomb(archive)
    contents, tables = json.loads(archive.read(_CONTENTS)), _tables()
    newer = InputError(
        f"This archive needs Fishproj {contents['fishproj']} or later. Upgrade, and try again."
    )
    if contents["format"] > FORMAT or contents["rows"].keys() - tables.keys():
        raise newer
    users = {person["id"]: _account(person).id for person in contents["users"]}

    def rows(label: str) -> Iterator[Any]:
        model = tables[label][0]
        fields = _fields(model)
        with archive.open(f"{label}.jsonl") as member:
            for values in map(json.loads, iter(partial(member.readline, _LONGEST_ROW), b"")):
                if values.keys() - fields.keys():
                    raise newer
                yield model(**{key: _value(fields[key], value, users) for key, value in values.items()})

    [project] = rows(Project._meta.label_lower)
    project.name = name.strip() or project.name
    if here := Project.objects.filter(id=project.id).first():
        raise InputError(f'This project is here already, as "{here}". Nothing was imported.')
    if Project.objects.filter(name__iexact=project.name).exists():
        raise InputError(f'Another project is called "{project.name}". Give this one a new name.')
    project.clean_fields()
    bulk.insert([project])
    stored = Counter([Project._meta.label_lower])
    for label in contents["rows"]:
        model, remaining = tables[label][0], rows(label)
        while model is not Project and (batch := list(islice(remaining, _rows_at_once(model)))):
            (model.objects.bulk_create if model._meta.auto_field else bulk.insert)(batch)
            stored[label] += len(batch)
        if stored[label] != contents["rows"][label]:
            raise ValueError(f"{label} lacks rows, or has too many")
    _check_whole(project, stored)
    return Project.objects.get(id=project.id)


def _refuse_bomb(archive: zipfile.ZipFile) -> None:
    """The sizes are the zip's own word, but `zipfile` reads no further than they say."""
    unpacked = sum(member.file_size for member in archive.infolist())
    too_large = unpacked > max(_HARMLESS_BYTES, _BEST_PACKING * archive.start_dir)
    if too_large or archive.getinfo(_CONTENTS).file_size > _HARMLESS_BYTES:
        raise ValueError(f"it would unpack to {unpacked:,} bytes")


def _value(field: Any, value: Any, users: dict[int, int]) -> Any:
    return users[value] if field.related_model is User and value is not None else field.to_python(value)


def _account(person: dict[str, Any]) -> User:
    """A new account with no password. One here that has the same username may be someone else's."""
    usernames = (person["username"] if n == 1 else f"{person['username'][:140]}-{n}" for n in count(1))
    free = next(name for name in usernames if not User.objects.filter(username__iexact=name).exists())
    return User.objects.create_user(free, name=person["name"])


def _check_whole(project: Project, counts: dict[str, int]) -> None:
    """Every row is of this project, and links only to rows of it."""
    for label, (model, lookup) in _tables().items():
        rows = model._base_manager.filter(**{lookup: project.id})
        if rows.count() != counts.get(label, 0):
            raise ValueError(f"{label} holds rows of another project")
        for field in model._meta.fields:
            if hasattr(field.related_model, "project"):
                own = field.related_model._base_manager.filter(project=project).values("id")
                linked = rows.filter(**{f"{field.name}__isnull": False})
                if linked.exclude(**{f"{field.attname}__in": own}).exists():
                    raise ValueError(f"{label} links to a {field.name} that it does not hold")
