"""Entries as a device makes them, for tests of the server's side."""

from uuid import uuid4

from tests.api.caller import Caller


def step(action="save", **values):
    plain = {name: str(value.id) if hasattr(value, "id") else value for name, value in values.items()}
    return {"id": str(uuid4()), "at": "2024-08-01T10:00:00.000Z", "action": action, "values": plain}


def then(entry, action="save", **values):
    """The entry as it is after one more step."""
    return {**entry, "steps": [*entry["steps"], step(action, **values)]}


def outcomes(results):
    return [result.get("code", result["outcome"]) for result in results]


class Device:
    def __init__(self, cast, user=None):
        self.project = cast.project
        self.caller = Caller(user or cast.technician)

    def new(self, kind, of_visit=None, /, **values):
        return self._entry(kind, uuid4(), of_visit, 0, step(**values))

    def fish(self, fishing_pass, species, **values):
        return self.new(
            "surveys.catch", fishing_pass.visit_id, fishing_pass=fishing_pass, species=species, **values
        )

    def change(self, record, action="save", **values):
        visit = getattr(record, "owning_visit", None)
        return self._entry(
            record._meta.label_lower, record.id, visit and visit.id, record.version, step(action, **values)
        )

    def send(self, *entries):
        reply = self.caller.post("field/sync/", entries=entries)
        assert reply.status_code == 200, reply.json()
        return reply.json()["results"]

    def _entry(self, kind, record_id, visit, version, first):
        return {
            "format": 1,
            "type": kind,
            "id": str(record_id),
            "project": str(self.project.id),
            "visit": visit and str(visit),
            "version": version,
            "steps": [first],
        }
