"""What a read costs in queries, which must not grow with the records."""

from random import Random
from urllib.parse import parse_qsl

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.accounts.models import Role
from apps.jobs.queue import run_pending
from benchmarks.agency_data import Agency, build, member
from benchmarks.agency_pages import reads

QUERIES = {
    "dashboard: home": 17,
    "dashboard: survey": 15,
    "dashboard: a survey's section": 15,
    "dashboard: river": 14,
    "dashboard: section over the years": 20,
    "dashboard: spawning": 7,
    "list: surveys": 9,
    "list: rivers": 6,
    "list: a river's sites": 7,
    "list: a site's visits": 11,
    "list: a survey's visits": 10,
    "list: a survey's frame": 7,
    "list: a visit's fish": 29,
    "list: species": 6,
    "list: review": 25,
    "list: analyses": 7,
    "list: tags": 7,
    "list: a tag's captures": 17,
    "list: search": 16,
    "list: reports": 7,
    "list: a record's history": 10,
    "list: deleted records": 6,
    "API: surveys": 5,
    "API: sites": 5,
    "API: visits": 5,
    "API: a survey's visits": 5,
    "API: passes": 5,
    "API: catches": 5,
    "API: a species' catches": 5,
    "API: a survey's catches": 5,
    "API: a site's catches": 5,
    "API: catches changed since": 5,
    "API: one catch": 4,
    "API: marks": 5,
    "API: a tag's marks": 4,
    "API: a survey's answers": 5,
    "API: estimates": 6,
    "API: a survey's estimates": 6,
    "API: a section's estimates": 6,
    "API: a site's estimates": 6,
    "API: runs": 5,
    "API: history": 5,
}


@pytest.mark.parametrize(
    "agency",
    [
        pytest.param(Agency(1000, years=2, rivers=1, basins=1, fish_a_visit=10), id="small"),
        pytest.param(
            Agency(3000, years=3, rivers=2, basins=1, fish_a_visit=10), id="larger", marks=pytest.mark.slow
        ),
    ],
)
def test_each_read_takes_its_fixed_number_of_queries(db, client, agency):
    project = build(agency)
    run_pending()
    # A list that fits on one page is not counted.
    short_pages = {"page_size": 1}
    client.force_login(member(project, Role.BIOLOGIST))
    client.get("/")

    counts = {}
    for name, (address, _) in reads(project, Random(1)).items():
        path, _, query = address.partition("?")
        more = short_pages if name.startswith("API") and "one" not in name else {}
        with CaptureQueriesContext(connection) as queries:
            assert client.get(path, dict(parse_qsl(query)) | more).status_code == 200, name
        counts[name] = len(queries)

    assert counts == QUERIES
