"""River fish studies: field entry, population estimates and reports."""

import sys
from pathlib import Path

__version__ = "0.1.0"

# A wheel carries the Django apps inside this package, so that nothing else lands in site-packages.
_BUNDLE = Path(__file__).resolve().parent / "_bundle"
ROOT = _BUNDLE if _BUNDLE.is_dir() else _BUNDLE.parent.parent

if str(ROOT) not in sys.path:
    sys.path.insert(0, str(ROOT))
