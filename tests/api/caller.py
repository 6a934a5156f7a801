from rest_framework.test import APIClient

from apps.accounts.models import ApiToken

ROOT = "/api/v1/"


class Caller:
    """Calls the API as a script would: with a real token, or with none."""

    def __init__(self, user=None):
        self.client = APIClient(enforce_csrf_checks=True)
        if user:
            self.client.credentials(HTTP_AUTHORIZATION=f"Bearer {ApiToken(user=user, name='test').issue()}")

    def get(self, path, **query):
        return self.client.get(ROOT + path, query)

    def post(self, path, **body):
        return self.client.post(ROOT + path, body, format="json")

    def patch(self, path, **body):
        return self.client.patch(ROOT + path, body, format="json")

    def delete(self, path, **query):
        return self.client.delete(ROOT + path, query_params=query)

    def rows(self, path, **query):
        reply = self.get(path, **query)
        assert reply.status_code == 200, reply.json()
        return reply.json()["results"]

    def ids(self, path, **query):
        return [row["id"] for row in self.rows(path, **query)]


def refusal(reply):
    """The status and code of an error, which must have the one shape."""
    body = reply.json()
    assert (
        {"code", "message", "fields"} <= body.keys() <= {"code", "message", "fields", "current", "conflict"}
    )
    assert body["message"]
    return reply.status_code, body["code"]
