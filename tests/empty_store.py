"""An SQLite store with every table and no records. Migrating one takes seconds, so tests copy this one."""

import hashlib
import subprocess
import sys
import tempfile
from pathlib import Path

import django

from fishproj import ROOT
from fishproj.environment import locked
from tests.running.installation import Installation

MIGRATE = "from fishproj.cli.store import open_store; open_store()"


def kept_in(folder):
    """The store's file, which is made anew when a migration or Django has changed."""
    migrations = sorted(ROOT.glob("apps/**/migrations/*.py"))
    made_by = [django.__version__, *((str(path), path.read_bytes()) for path in migrations)]
    store = folder / f"{hashlib.sha256(repr(made_by).encode()).hexdigest()[:16]}.sqlite3"
    with locked(folder / "lock"):
        if not store.exists():
            for outdated in folder.glob("*.sqlite3"):
                outdated.unlink()
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                environment = Installation(Path(scratch)).environment
                subprocess.run([sys.executable, "-c", MIGRATE], cwd=ROOT, env=environment, check=True)
                Path(scratch, "data/fishproj.sqlite3").replace(store)
    return store
