import atexit
import os
import shutil
import tempfile

# Tests never touch a real installation's data.
os.environ["FISHPROJ_DATA_DIR"] = tempfile.mkdtemp(prefix="fishproj-tests-")
atexit.register(shutil.rmtree, os.environ["FISHPROJ_DATA_DIR"], ignore_errors=True)

from fishproj.settings import *  # noqa: E402, F403

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
