"""River fish studies: field entry, population estimates and reports."""

from pathlib import Path

__version__ = "0.1.0"

# A wheel carries the Django apps inside this package, so that nothing else lands in site-packages.
# Only the settings make them importable: a notebook that wants the estimators may have an `apps` of its own.
_BUNDLE = Path(__file__).resolve().parent / "_bundle"
ROOT = _BUNDLE if _BUNDLE.is_dir() else _BUNDLE.parent.parent
