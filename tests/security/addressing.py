"""Well-formed requests for any route, from the rows of a world."""

from django.urls import URLResolver, get_resolver, reverse

from apps.ages.models import Age
from apps.imports.blanks import BLANKS
from apps.records.models import Record
from apps.reports.exports.catalogue import EXPORTS
from tests.api.world import ENDPOINTS
from tests.security.visiting import Request
from tests.security.world import TAG

# Where a parameter's name is not that of an endpoint without its s.
_PREFIXES = {
    "custom_field": "custom-fields",
    "analysis": "analyses",
    "stratum": "strata",
    "species": "species",
    "series": "series",
}
_PREFIXES |= {"size_class": "size-classes", "record": "catches"}
_QUERIES = {
    "search": {"q": "zq"},
    "analysis-new": {"method": "removal", "source": "removal-passes"},
    "project-export": {"file": "fish.csv"},
}


def patterns(resolver=None, namespace="", above=()):
    """Each route's name, view and parameters."""
    for one in (resolver or get_resolver()).url_patterns:
        parameters = (*above, *one.pattern.converters)
        if isinstance(one, URLResolver):
            yield from patterns(one, f"{one.namespace}:" if one.namespace else namespace, parameters)
        else:
            yield f"{namespace}{one.name}", one.callback, parameters


PARAMETERS = {name: parameters for name, _, parameters in patterns()}


def requests_for(route, method, world):
    """One that names approved records; and, where the route can name others, one that does."""
    build = _of_api if route.startswith("api:") else _of_page
    approved, other = (build(route, method, world, approved) for approved in (True, False))
    if (approved.path, approved.body) == (other.path, other.body):
        return [other if _is_unapproved(other, world) else approved]
    return [approved, other]


def exports(world):
    return {
        name: Request("api:export", reverse("api:export", args=[world.project.id, name])) for name in EXPORTS
    }


def _is_unapproved(request, world):
    return any(one in f"{request.path} {request.body}" for one in world.unapproved)


def _row(prefix, world, approved):
    row = world.examples[prefix][0]
    chosen = {"analyses": world.analysis, "runs": world.run, "reports": world.report, "samples": world.sample}
    chosen |= {
        "editions": world.edition,
        "visits": world.approved,
        "catches": world.fish,
        "sites": world.approved.site,
    }
    if not approved and prefix != "sites":
        return row
    if prefix in chosen:
        return chosen[prefix]
    released = getattr(row, "RELEASED", None)
    return world.rows(type(row)).filter(released).first() if released else row


def _of_page(route, method, world, approved):
    given = {
        "secret": (world.invitation_link if route == "join" else world.password_link).split("/")[-2],
        "file_id": world.examples["imports"][0].files.get().id,
        "token_id": world.token.id,
        "name": {"import-template": next(iter(BLANKS)), "run-table": "passes"}.get(route, "removal"),
        "record_type": "surveys.catch",
        "table": "passes",
        "topic": "abundance",
        "code": "as-recorded" if route == "run-account" else TAG,
        "kind": "fish",
        "step": 1,
    }
    if route == "survey-redds":
        given["survey_id"] = world.redd_survey.id
    if route == "samples-new":
        # Adding to an approved visit takes a biologist.
        given["visit_id"] = world.draft.id
    for name in PARAMETERS[route]:
        if name not in given:
            kind = name.removesuffix("_id")
            given[name] = _row(_PREFIXES.get(kind, f"{kind}s"), world, approved).id
    path = reverse(route, kwargs={name: given[name] for name in PARAMETERS[route]})
    return Request(route, path, _QUERIES.get(route, {}), approved=approved)


def _of_api(route, method, world, approved):
    name = route.removeprefix("api:")
    prefix = max((one for one in ENDPOINTS if name.startswith(f"{one}-")), key=len, default=None)
    if prefix is None:
        arguments = {
            "methods-detail": ["removal"],
            "field-survey": [world.cast.survey.id],
            "field-visit": [_row("visits", world, approved).id],
            "export": [world.project.id, "fish.csv"],
        }
        path = "/api/v1/nothing/" if name == "unknown" else reverse(route, args=arguments.get(name, []))
        return Request(route, path, body={"entries": []} if name == "field-sync" else {}, approved=approved)
    action = name.removeprefix(f"{prefix}-")
    if action == "list":
        query = {"page_size": 1000} if method == "GET" else {}
        return Request(
            route, reverse(route), query, world.examples[prefix][1] if method == "POST" else {}, approved
        )
    # The rules for changing approved records have tests of their own.
    row = _row(prefix, world, approved and (method == "GET" or prefix == "reports"))
    request = Request(route, reverse(route, args=[row.id]), approved=approved)
    version = {"version": row.version} if isinstance(row, Record) else {}
    if method == "DELETE":
        request.query = version | ({"reason": "Wrong envelope"} if isinstance(row, Age) else {})
    bodies = {"detail": version, "send-back": {"comment": "Why?"}, "settle": {"take": [], "version": 1}}
    request.body = bodies.get(action, {})
    return request
