import re

from drf_spectacular.drainage import GENERATOR_STATS, reset_generator_stats
from drf_spectacular.validation import validate_schema

from apps.api import reference
from apps.api.urls import ENDPOINTS
from tests.api.world import examples


def test_the_schema_is_valid_needs_no_sign_in_and_gives_no_warning(client):
    reference.openapi.cache_clear()
    reset_generator_stats()

    schema = client.get("/api/v1/schema/").json()

    validate_schema(schema)
    assert not GENERATOR_STATS
    assert {f"/api/v1/{prefix}/" for prefix in ENDPOINTS} <= schema["paths"].keys()
    assert schema["components"]["schemas"]["PatchedCatchEditRequest"]["required"] == ["version"]


def test_rows_have_the_fields_and_nulls_that_the_schema_says(cast, manager):
    components = reference.openapi()["components"]["schemas"]

    for prefix, (row, _) in examples(cast).items():
        read = manager.get(f"{prefix}/{row.id}/").json()
        declared = components[type(row).__name__]["properties"]
        assert read.keys() == declared.keys()
        assert [name for name in read if read[name] is None and not declared[name].get("nullable")] == []


def test_the_page_documents_every_address_and_loads_nothing_from_elsewhere(client):
    page = client.get("/api/v1/docs/").text

    assert all(f"<code>{path}</code>" in page for path in reference.openapi()["paths"])
    assert not re.search(r'(src|href)="(https?:)?//|<style|style=|<script(?![^>]* src=)', page)
