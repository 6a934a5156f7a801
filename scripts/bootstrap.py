"""Make .venv and install Fishproj in it. `python3 scripts/bootstrap.py dev` adds the developers' tools.

These scripts use only the standard library, and syntax that an old Python can read well enough to refuse.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"Fishproj needs Python 3.11 or newer, and this is {sys.version.split()[0]}. "
        "Install a newer one from python.org, and run this again with it."
    )

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Each of these extras includes the ones before it.
EXTRAS = ["", "test", "dev"]


def install(extra: str = "") -> None:
    """Does nothing if the same requirements have been installed here before."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(wanted + os.fsencode(ROOT)).hexdigest()
    enough = [f"{digest} {name}" for name in EXTRAS[EXTRAS.index(extra) :]]
    stamp = VENV / "installed.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() in enough:
        return
    print("Installing Fishproj in .venv. The first time, this takes a minute or two.", flush=True)
    _make_venv()
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-c", "constraints.txt"]
    if subprocess.call([str(PYTHON), *pip, "-e", f".[{extra}]" if extra else "."], cwd=ROOT):
        sys.exit("The installation failed; pip gives the reason above. It needs a network connection.")
    stamp.write_text(enough[0])


def run_module(name: str, *arguments: str) -> NoReturn:
    """Hand over to a module in .venv, so that signals and the exit code are its own."""
    command = [str(PYTHON), "-m", name, *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches the child too, so wait for it to end.
    child = subprocess.Popen(command)
    try:
        sys.exit(child.wait())
    except KeyboardInterrupt:
        sys.exit(child.wait())


def _make_venv() -> None:
    if not _succeeds("-c", "import sys; sys.exit(sys.version_info < (3, 11))"):
        shutil.rmtree(VENV, ignore_errors=True)
        subprocess.call([sys.executable, "-m", "venv", str(VENV)])
    if not (_succeeds("-m", "pip", "--version") or _succeeds("-m", "ensurepip")):
        sys.exit("Could not make .venv with pip in it. On Debian or Ubuntu: sudo apt install python3-venv")


def _succeeds(*arguments: str) -> bool:
    try:
        return subprocess.run([str(PYTHON), *arguments], capture_output=True).returncode == 0
    except OSError:
        return False


if __name__ == "__main__":
    install(*sys.argv[1:2])
