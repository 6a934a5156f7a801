"""Record today's surface as released."""

import os

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from tests.surface import listing, snapshot  # noqa: E402

snapshot.write(listing.surface())
print(f"Wrote {snapshot.FILE}. A name that its diff takes away breaks a promise.")
