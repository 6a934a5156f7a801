"""`serve --lan`, on loopback."""

import http.client
import re
import ssl
import urllib.request
from ipaddress import IPv4Address

import pytest

from fishproj import lan
from fishproj.certificates import Authority
from fishproj.errors import InputError


def handshake(authority, certificate, name):
    """Connect a client that trusts only the authority to a server with this certificate, in memory."""
    server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(certificate)
    up, down = ssl.MemoryBIO(), ssl.MemoryBIO()
    client = ssl.create_default_context(cadata=authority.download).wrap_bio(down, up, server_hostname=name)
    for end in (client, server.wrap_bio(up, down, server_side=True)):
        with pytest.raises(ssl.SSLWantReadError):
            end.do_handshake()
    client.do_handshake()


@pytest.mark.slow
def test_a_phone_gets_the_certificate_and_then_trusts_the_server(migrated):
    with migrated.serving("--lan", "--host", "127.0.0.1", "--lan-port", "0", "--no-workers") as server:
        set_up = re.search(r"open (\S+) on the phone", server.output)[1]
        secure = re.search(r"Phones then use (\S+)", server.output)[1]
        assert "data:image/svg+xml" in server.get("/phone/").text
        with urllib.request.urlopen(f"{set_up}fishproj.crt") as download:
            trusting = ssl.create_default_context(cadata=download.read())

        with urllib.request.urlopen(secure, context=trusting) as page:
            assert page.url.startswith(f"{secure}sign-in/")
        with pytest.raises(ssl.SSLCertVerificationError):
            http.client.HTTPSConnection(secure.split("/")[2]).connect()


def test_the_authority_lasts_and_cannot_vouch_for_a_public_site(tmp_path):
    authority = Authority.kept_in(tmp_path)
    assert Authority.kept_in(tmp_path).fingerprint == authority.fingerprint

    handshake(authority, authority.certify([IPv4Address("127.0.0.1")], [], tmp_path), "127.0.0.1")
    with pytest.raises(ssl.SSLCertVerificationError, match="permitted subtree"):
        handshake(authority, authority.certify([], ["bank.example"], tmp_path), "bank.example")


def test_another_machine_cannot_sign_in_over_plain_http(tmp_path):
    phones = lan.Lan(Authority.kept_in(tmp_path), [IPv4Address("127.0.0.1")], 8000, 8443)
    started = []

    guarded = phones.guard(lambda *_: [b"the application"])
    body = guarded(
        {"PATH_INFO": "/sign-in/", "REMOTE_ADDR": "192.0.2.7"}, lambda *reply: started.append(reply)
    )

    assert (body, started) == ([], [("302 Found", [("Location", "http://127.0.0.1:8000/phone/")])])


def test_a_public_address_is_refused():
    with pytest.raises(InputError, match="private IPv4 address"):
        lan.private_addresses("192.0.2.7")
