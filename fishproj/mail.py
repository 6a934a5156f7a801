"""The mail server that an installation may name in FISHPROJ_MAIL_URL."""

import os
from contextlib import suppress
from email.utils import parseaddr
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from fishproj.errors import InputError

USUAL_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}


class Server(NamedTuple):
    host: str
    port: int
    username: str
    password: str
    starts_tls: bool
    is_tls: bool


def server(public_url: str) -> Server | None:
    url = os.environ.get("FISHPROJ_MAIL_URL", "").strip()
    if not url:
        return None
    if not public_url:
        raise InputError("Set FISHPROJ_URL too, for the links in the mail.", source="FISHPROJ_MAIL_URL")
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in USUAL_PORTS and parts.hostname and not (parts.path.strip("/") or parts.fragment):
            return Server(
                parts.hostname,
                parts.port or USUAL_PORTS[parts.scheme],
                unquote(parts.username or ""),
                unquote(parts.password or ""),
                starts_tls=parts.scheme == "smtp",
                is_tls=parts.scheme == "smtps",
            )
    raise InputError(
        "Write it like smtp://user:password@host:587, with special characters percent-encoded.",
        source="FISHPROJ_MAIL_URL",
    )


def sender(public_url: str) -> str:
    address = os.environ.get("FISHPROJ_MAIL_FROM", "").strip() or f"fishproj@{urlsplit(public_url).hostname}"
    if "@" not in parseaddr(address)[1] or not address.isprintable():
        raise InputError("Give one email address.", source="FISHPROJ_MAIL_FROM", value=address)
    return address
