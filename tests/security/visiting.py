"""Making a request as someone, seeing all that it gave and wrote, and undoing it."""

import io
import zipfile
from dataclasses import dataclass, field
from html.parser import HTMLParser

import pypdf
from django.db import connection, transaction
from django.test import Client

CSRF_TOKEN = "t" * 32
_USUAL = {"number": "1", "date": "2024-08-01"}
_OF_SIGNING_IN = ("django_session", "accounts_wrongpassword")


@dataclass
class Reply:
    response: object
    # With files unpacked.
    text: str
    # The statements that changed the store, with their values.
    writes: list

    @property
    def status(self):
        return self.response.status_code

    @property
    def asks_to_sign_in(self):
        return self.status == 401 or self.response.get("Location", "").startswith("/sign-in/?next=")

    def holds(self, markers):
        text = self.text.lower()
        return [text[max(at - 80, 0) : at + 50] for one in markers if (at := text.find(one)) >= 0]


@dataclass
class Request:
    route: str
    path: str
    query: dict = field(default_factory=dict)
    body: dict = field(default_factory=dict)
    approved: bool = True

    @property
    def in_api(self):
        return self.route.startswith("api:")


class Visitor:
    def __init__(self, name, user=None):
        self.name, self.user = name, user
        self.client = Client(enforce_csrf_checks=True, raise_request_exception=False)
        if user:
            self.client.force_login(user)
        self.client.cookies["csrftoken"] = CSRF_TOKEN
        self.cookies = self.client.cookies

    def send(self, method, request, **headers):
        options = {"query_params": request.query, "headers": {"X-CSRFToken": CSRF_TOKEN} | headers}
        if method == "POST" and not request.in_api:
            options["data"] = request.body
        elif method in ("POST", "PATCH"):
            options |= {"data": request.body, "content_type": "application/json"}
        writes = []

        def note(execute, sql, values, *others):
            if sql.startswith(("INSERT", "UPDATE", "DELETE")) and not any(
                one in sql for one in _OF_SIGNING_IN
            ):
                writes.append(f"{sql} {values}")
            return execute(sql, values, *others)

        self.client.cookies = type(self.cookies)(self.cookies)
        with transaction.atomic(), connection.execute_wrapper(note):
            response = getattr(self.client, method.lower())(request.path, **options)
            text = _text_of(response.getvalue())
            transaction.set_rollback(True)
        return Reply(response, f"{text} {' '.join(response.headers.values())}", writes)


def _text_of(content):
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return " ".join(_text_of(archive.read(name)) for name in archive.namelist())
    if content.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
    return content.decode(errors="replace")


class Form(HTMLParser):
    """The fields of a page's forms: the `values` that a browser would send, and all that each `offers`."""

    def __init__(self, page):
        super().__init__()
        self.values, self.offers, self.types, self._open = {}, {}, {}, None
        self.feed(page.partition("<main")[2])
        self.offers.pop("csrfmiddlewaretoken", None)
        self.values.pop("csrfmiddlewaretoken", None)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, value = given.get("name"), given.get("value") or ""
        if tag in ("select", "textarea"):
            self._open, self._required = name, "required" in given
            self.values[name], self.offers[name] = "", []
        elif tag == "option" and self._open:
            self.offers[self._open].append(value)
            is_first = len(self.offers[self._open]) == 1
            if "selected" in given or is_first or (self._required and not self.values[self._open]):
                self.values[self._open] = value
        elif tag in ("input", "button") and name:
            self.offers.setdefault(name, []).append(value)
            self.types[name] = "number" if "inputmode" in given else given.get("type")
            if tag == "input" and (given.get("type") not in ("checkbox", "radio") or "checked" in given):
                self.values[name] = value or (
                    _USUAL.get(self.types[name], "x") if "required" in given else ""
                )

    def handle_data(self, text):
        if self.lasttag == "textarea" and self._open:
            self.values[self._open] += text.strip()

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None
