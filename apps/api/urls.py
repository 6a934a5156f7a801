from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from apps.api import reference
from apps.api.endpoints import (
    accounts,
    ages,
    analyses,
    corrections,
    custom_fields,
    datasets,
    exports,
    field,
    handlings,
    history,
    imports,
    methods,
    photographs,
    reports,
    rivers,
    spawning,
    surveys,
)

ENDPOINTS = {
    "projects": accounts.Projects,
    "memberships": accounts.Memberships,
    "invitations": accounts.Invitations,
    "rivers": rivers.Rivers,
    "sections": rivers.Sections,
    "sites": rivers.Sites,
    "species": rivers.SpeciesList,
    "custom-fields": custom_fields.CustomFields,
    "size-classes": surveys.SizeClasses,
    "surveys": surveys.Surveys,
    "strata": surveys.Strata,
    "visits": surveys.Visits,
    "passes": surveys.Passes,
    "catches": surveys.Catches,
    "marks": handlings.Marks,
    "samples": handlings.Samples,
    "age-readings": ages.AgeReadings,
    "final-ages": ages.FinalAges,
    "redds": spawning.Redds,
    "redd-sightings": spawning.ReddSightings,
    "carcasses": spawning.Carcasses,
    "carcass-sightings": spawning.CarcassSightings,
    "unit-draws": field.UnitDraws,
    "photographs": photographs.Photographs,
    "datasets": datasets.Datasets,
    "series": datasets.SeriesList,
    "readings": datasets.ReadingsList,
    "ratings": datasets.Ratings,
    "imports": imports.Imports,
    "analyses": analyses.Analyses,
    "exclusions": analyses.Exclusions,
    "answers": analyses.Answers,
    "estimates": analyses.Estimates,
    "runs": analyses.Runs,
    "corrections": corrections.Corrections,
    "methods": methods.Methods,
    "reports": reports.Reports,
    "editions": reports.Editions,
    "jobs": analyses.Jobs,
    "changes": history.Changes,
    "conflicts": history.Conflicts,
}

router = SimpleRouter(use_regex_path=False)
for prefix, endpoint in ENDPOINTS.items():
    router.register(prefix, endpoint, basename=prefix)

app_name = "api"
urlpatterns = [
    path("", reference.Index.as_view({"get": "list"}, prefixes=list(ENDPOINTS)), name="index"),
    path("schema/", reference.schema, name="schema"),
    path("docs/", reference.page, name="docs"),
    path("me/", accounts.Me.as_view({"get": "retrieve"}), name="me"),
    *exports.urlpatterns,
    *field.urlpatterns,
    *router.urls,
    re_path("", reference.no_such_address, name="unknown"),
]
