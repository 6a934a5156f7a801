"""Python's settings for a process that serves pages or runs jobs."""

import gc
import os
import sys
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

from fishproj import ROOT


def tune() -> None:
    """Call it before NumPy is imported."""
    # The matrices are small, and more workers are the way to use more cores.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # A run makes objects by the hundred thousand, and looking for cycles after every few hundred is wasted.
    gc.set_threshold(50_000, 10, 10)
    # A page waits this long after each query while another thread is busy.
    sys.setswitchinterval(0.001)


def put_apps_on_path() -> None:
    """Make `apps` mean Fishproj's Django apps, ahead of any other package of that name."""
    if loaded := sys.modules.get("apps"):
        file = getattr(loaded, "__file__", None)
        if not file or Path(file).resolve().parent != ROOT / "apps":
            raise ImproperlyConfigured(
                f'Fishproj\'s application needs the name "apps", but this program has imported {loaded!r}. '
                "Rename that, or set Django up in another process. fishproj.estimators works without Django."
            )
    elif sys.path[:1] != [str(ROOT)]:
        sys.path.insert(0, str(ROOT))
