import atexit
import os
import shutil
import tempfile
from pathlib import Path

# Tests never touch a real installation's data, and do not take on its settings.
for name in [name for name in os.environ if name.startswith("FISHPROJ_")]:
    del os.environ[name]
os.environ["FISHPROJ_DATA_DIR"] = tempfile.mkdtemp(prefix="fishproj-tests-")
atexit.register(shutil.rmtree, os.environ["FISHPROJ_DATA_DIR"], ignore_errors=True)

from fishproj.settings import *  # noqa: E402, F403
from fishproj.settings import DATA_DIR, DATABASES  # noqa: E402

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True

# Counts outlive a test, and the next one's users get the same ids.
REQUESTS_PER_MINUTE = ANONYMOUS_REQUESTS_PER_MINUTE = HEAVY_REQUESTS_PER_MINUTE = 10**9

# No message is sent, but in tests that ask for the `worker` fixture.
BROKER_URL = ""

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that a live server's threads and a worker meet the same locks as in real use.
    DATABASES["default"]["TEST"] = {"NAME": str(Path(DATA_DIR, "test.sqlite3"))}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
    # A test's connection outlives thousands of requests, and would otherwise prepare their queries anew.
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 4096
# A connection that a live server's thread kept open would stop the test database from being dropped.
DATABASES["default"]["CONN_MAX_AGE"] = 0
