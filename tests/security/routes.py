"""Every route, with the least role that may use each of its methods. A new route must be added here.

These roles hold for approved, shared records. With one that is not, it takes a technician at least.
"""

from apps.accounts.models import Role

AGENCY, TECHNICIAN, BIOLOGIST, MANAGER = Role
# Outside any project.
ANYONE, SIGNED_IN, ANY_MANAGER, OWNER, HOLDER = "anyone", "signed in", "any manager", "owner", "holder"


def read(who, *names):
    return {name: {"GET": who} for name in names}


def post(who, *names):
    return {name: {"POST": who} for name in names}


def form(who, *names):
    return {name: {"GET": who, "POST": who} for name in names}


PAGES = {
    **form(ANYONE, "sign-in", "join", "password-forgotten", "password-reset"),
    **post(ANYONE, "sign-out"),
    **read(ANYONE, "field", "field-worker", "field-home-worker", "field-manifest"),
    **form(SIGNED_IN, "account"),
    **post(HOLDER, "token-revoke"),
    **read(SIGNED_IN, "home", "methods", "method", "method-example", "import-template"),
    **form(ANY_MANAGER, "project-new"),
    **form(OWNER, "project-import"),
    **form(MANAGER, "project-settings", "people", "member-remove", "member-password"),
    **post(MANAGER, "member-role", "invitation-revoke"),
    **read(TECHNICIAN, "custom-fields"),
    **form(MANAGER, "custom-field-new", "custom-field-edit"),
    # Places and plans
    **read(AGENCY, "project", "search", "rivers", "river", "river-sites", "section", "site"),
    **read(AGENCY, "species-list", "species", "survey-frame"),
    **form(TECHNICIAN, "site-new", "species-new"),
    **form(BIOLOGIST, "river-new", "river-edit", "section-new", "section-edit", "site-edit", "species-edit"),
    **form(BIOLOGIST, "survey-new", "survey-edit", "survey-fields", "stratum-new", "stratum-edit"),
    **form(BIOLOGIST, "size-class-new", "size-class-edit"),
    # Field records
    **read(AGENCY, "survey-visits", "tags", "tag"),
    "visit": {"GET": AGENCY, "POST": TECHNICIAN},
    **read(TECHNICIAN, "survey-datasheet", "record-history", "deleted-records", "conflicts"),
    **form(TECHNICIAN, "visit-new", "part-edit", "record-delete", "record-restore", "conflict"),
    "field-held": {"GET": TECHNICIAN, "POST": BIOLOGIST},
    **form(BIOLOGIST, "review", "visit-send-back"),
    # Ages
    **read(TECHNICIAN, "ageing", "ageing-next"),
    **form(TECHNICIAN, "sample", "samples-new"),
    **read(BIOLOGIST, "ageing-agreement"),
    **form(BIOLOGIST, "ageing-readings"),
    # Imports and other data
    **form(TECHNICIAN, "imports", "import", "import-mapping", "import-undo"),
    **post(TECHNICIAN, "import-discard", "import-stop"),
    **read(TECHNICIAN, "import-file", "import-set-aside", "datasets", "dataset", "dataset-csv"),
    **read(AGENCY, "series", "series-csv", "rating"),
    **form(
        BIOLOGIST, "dataset-new", "dataset-edit", "series-new", "series-edit", "rating-new", "rating-edit"
    ),
    # Results
    **read(AGENCY, "survey", "survey-section", "survey-sizes", "survey-unmeasured", "survey-redds"),
    **read(AGENCY, "spawners", "analyses", "analysis", "runs-compare", "corrections"),
    **post(BIOLOGIST, "corrections-seen"),
    **read(AGENCY, "run", "run-figures", "run-histories", "run-zip", "run-table", "run-account"),
    **read(BIOLOGIST, "analysis-topic"),
    **form(BIOLOGIST, "length-limits", "calibration-keep"),
    **form(
        BIOLOGIST, "analysis-new", "analysis-edit", "analysis-override", "exclusion-new", "exclusion-edit"
    ),
    **post(BIOLOGIST, "analysis-start", "analysis-stop", "analysis-variants", "age-split-use"),
    **post(BIOLOGIST, "survey-sought"),
    # Reports and exports
    **read(AGENCY, "reports", "report", "edition-pdf", "edition-docx", "project-export"),
    **read(AGENCY, "project-estimates-csv", "project-catch-csv", "survey-estimates-csv", "survey-catch-csv"),
    **form(AGENCY, "report-new", "report-edit", "report-next-year"),
    **post(AGENCY, "report-issue"),
}


def rows(prefix, reader, **actions):
    """A list answers anyone who is signed in, with the rows that they may read."""
    routes = {"list": {"GET": SIGNED_IN}, "detail": {"GET": reader}}
    for action, methods in actions.items():
        routes.setdefault(action.replace("_", "-"), {}).update(methods)
    return {f"api:{prefix}-{action}": methods for action, methods in routes.items()}


def records(prefix, reader, writer, adder=None, **actions):
    changes = {"detail": {"PATCH": writer, "DELETE": writer}, "restore": {"POST": writer}}
    return rows(prefix, reader, list={"POST": adder or writer}, **changes, **actions)


def alike(prefixes, reader, writer, adder=None):
    return {name: one for prefix in prefixes for name, one in records(prefix, reader, writer, adder).items()}


API = {
    **read(ANYONE, "api:schema", "api:docs", "api:unknown"),
    **read(SIGNED_IN, "api:index", "api:me", "api:field-session"),
    **rows("methods", SIGNED_IN),
    **read(TECHNICIAN, "api:field-survey", "api:field-visit"),
    # Each entry of a batch is judged by itself: see test_crossing.py.
    **post(SIGNED_IN, "api:field-sync"),
    **read(AGENCY, "api:export"),
    **post(OWNER, "api:archives"),
    **rows("projects", AGENCY, list={"POST": ANY_MANAGER}, detail={"PATCH": MANAGER}),
    **rows("memberships", MANAGER, detail={"PATCH": MANAGER, "DELETE": MANAGER}),
    **rows("invitations", MANAGER, list={"POST": MANAGER}, detail={"DELETE": MANAGER}),
    **alike(["rivers", "sections", "size-classes", "surveys", "strata", "exclusions"], AGENCY, BIOLOGIST),
    **alike(["series", "readings", "ratings", "final-ages"], AGENCY, BIOLOGIST),
    **records("custom-fields", AGENCY, MANAGER),
    **alike(["sites", "species"], AGENCY, BIOLOGIST, TECHNICIAN),
    **records(
        "visits",
        AGENCY,
        TECHNICIAN,
        submit={"POST": TECHNICIAN},
        problems={"GET": TECHNICIAN},
        approve={"POST": BIOLOGIST},
        send_back={"POST": BIOLOGIST},
    ),
    **alike(["passes", "catches", "marks", "samples", "unit-draws"], AGENCY, TECHNICIAN),
    **alike(["redds", "redd-sightings", "carcasses", "carcass-sightings"], AGENCY, TECHNICIAN),
    **records("photographs", AGENCY, TECHNICIAN, picture={"GET": AGENCY, "POST": TECHNICIAN}),
    **records("datasets", TECHNICIAN, BIOLOGIST),
    # The example is another reader's, of a sample that is closed.
    **records("age-readings", BIOLOGIST, BIOLOGIST, TECHNICIAN),
    **records("analyses", AGENCY, BIOLOGIST, start={"POST": BIOLOGIST}, stop={"POST": BIOLOGIST}),
    **rows(
        "imports",
        TECHNICIAN,
        **{action: {"POST": TECHNICIAN} for action in ("list", "commit", "undo")},
        detail={"PATCH": TECHNICIAN, "DELETE": TECHNICIAN},
    ),
    **rows("answers", AGENCY),
    **rows("estimates", AGENCY),
    **rows("runs", AGENCY, result={"GET": AGENCY}, steps={"GET": AGENCY}),
    **rows("corrections", AGENCY, figures={"GET": AGENCY}, seen={"POST": BIOLOGIST}),
    **records("reports", AGENCY, AGENCY, issue={"POST": AGENCY}),
    **rows("editions", AGENCY, **{action: {"GET": AGENCY} for action in ("pdf", "docx", "standing")}),
    **rows("jobs", TECHNICIAN),
    **rows("changes", TECHNICIAN),
    **rows("conflicts", TECHNICIAN, settle={"POST": TECHNICIAN}),
}

ROUTES = PAGES | API
# These need a kind of study that the world lacks, so those who may use them get 404.
NOT_IN_THE_WORLD = {"run-histories", "analysis-override", "analysis-variants", "age-split-use", "api:unknown"}
# Agency staff may see every site, so these may name the one that only an unapproved visit went to.
LISTING_SITES = {"river-sites", "search", "rating", "api:sites-list", "sites.csv", "sites.geojson"}
