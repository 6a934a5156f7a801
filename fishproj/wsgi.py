"""The application, for any WSGI server."""

import os
import re
from typing import Any

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fishproj.settings")
_django = get_wsgi_application()


def application(environ: dict[str, Any], start: Any) -> Any:
    """All text is UTF-8. Django would take any codec that the sender names, and fails on some."""
    if "CONTENT_TYPE" in environ:
        environ["CONTENT_TYPE"] = re.sub(r"(?i);\s*charset[^;]*", "", environ["CONTENT_TYPE"])
    return _django(environ, start)
