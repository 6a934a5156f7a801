"""Django settings. The defaults suit a laptop; environment variables turn it into a server."""

import os

import django_stubs_ext

from fishproj import ROOT, environment, interpreter, mail

# Lets Django's classes take type arguments at run time.
django_stubs_ext.monkeypatch()
interpreter.tune()
interpreter.put_apps_on_path()

DATA_DIR = environment.data_dir()
SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = False

PUBLIC_URL = environment.public_url()
ALLOWED_HOSTS = environment.allowed_hosts(PUBLIC_URL)
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
TRUSTED_PROXY = environment.trusted_proxy(PUBLIC_URL)
if PUBLIC_URL.startswith("https:"):
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = environment.is_on("FISHPROJ_HSTS_SUBDOMAINS", True)
CONTENT_SECURITY_POLICY = {
    "default-src": "'self'",
    "img-src": "'self' data:",
    "object-src": "'none'",
    "base-uri": "'none'",
    "form-action": "'self'",
    "frame-ancestors": "'none'",
}

REQUESTS_PER_MINUTE = environment.count("FISHPROJ_REQUESTS_PER_MINUTE", 10_000)
ANONYMOUS_REQUESTS_PER_MINUTE = environment.count("FISHPROJ_ANONYMOUS_REQUESTS_PER_MINUTE", 1200)
HEAVY_REQUESTS_PER_MINUTE = environment.count("FISHPROJ_HEAVY_REQUESTS_PER_MINUTE", 120)
HEAVY_REQUESTS_AT_ONCE = environment.count("FISHPROJ_HEAVY_REQUESTS_AT_ONCE", 4)
SIGN_IN_ATTEMPTS = environment.count("FISHPROJ_SIGN_IN_ATTEMPTS", 10)
DATA_UPLOAD_MAX_MEMORY_SIZE = 2_500_000
# A form may offer a box to tick for each of some thousand sites.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

MAIL_SERVER = mail.server(PUBLIC_URL)
if MAIL_SERVER:
    EMAIL_HOST, EMAIL_PORT, EMAIL_HOST_USER, EMAIL_HOST_PASSWORD, EMAIL_USE_TLS, EMAIL_USE_SSL = MAIL_SERVER
    EMAIL_TIMEOUT = 30
    DEFAULT_FROM_EMAIL = mail.sender(PUBLIC_URL)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "apps.accounts",
    "apps.jobs",
    "apps.records",
    "apps.custom_fields",
    "apps.pages",
    "apps.rivers",
    "apps.surveys",
    "apps.datasets",
    "apps.marks",
    "apps.spawning",
    "apps.ages",
    "apps.photographs",
    "apps.field",
    "apps.imports",
    "apps.analyses",
    "apps.overview",
    "apps.reports",
    "apps.demo",
]
STUDIES = "apps.studies.catalogue.STUDIES"

MIDDLEWARE = [
    "fishproj.middleware.content_security_policy",
    "fishproj.middleware.health_check",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "fishproj.outages.limit_waiting",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    # These two come first, so that no stranger's upload is parsed in search of a CSRF token.
    "fishproj.admission.AdmissionMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]

ROOT_URLCONF = "fishproj.urls"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ROOT / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

DATABASES = {"default": environment.database(DATA_DIR)}
# Seconds that a request waits for another writer, before it is told to try again.
LOCK_WAIT_LIMIT = 20
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

BROKER_URL = environment.broker_url()
BROKER_KEY_PREFIX = os.environ.get("FISHPROJ_REDIS_PREFIX") or "fishproj:"
# All in seconds. A running job with no heartbeat for the silence limit has lost its worker.
JOB_TIME_LIMITS = {
    "quick": environment.seconds("FISHPROJ_QUICK_TIME_LIMIT", 300),
    "long": environment.seconds("FISHPROJ_LONG_TIME_LIMIT", 7200),
}
JOB_SILENCE_LIMIT = 20
JOB_POLL_INTERVAL = 2

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": environment.log_level()},
    "loggers": {
        "django": {"handlers": [], "level": "NOTSET"},
        # These warn of every page not found, and of every request that waits for a thread.
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"

LANGUAGE_CODE = "en"
USE_I18N = False
TIME_ZONE = "UTC"
FORMAT_MODULE_PATH = "fishproj.formats"

STATIC_URL = "static/"
STATICFILES_DIRS = [ROOT / "static"]
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = DATA_DIR / "files"

REST_FRAMEWORK = {"DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema"}
SPECTACULAR_SETTINGS = {
    "TITLE": "Fishproj",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    "SORT_OPERATIONS": False,
    "SORT_OPERATION_PARAMETERS": False,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    # This replaces the hook that names lists of choices, whose names collide between records.
    "POSTPROCESSING_HOOKS": ["apps.api.schema.require_versions"],
}
