"""`fishproj serve --lan`: HTTPS for phones on the laptop's own network, and the page that sets them up."""

import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from ipaddress import IPv4Address
from typing import Any

import ifaddr
import segno
from cheroot import wsgi
from cheroot.ssl.builtin import BuiltinSSLAdapter
from django.conf import settings
from django.template.loader import render_to_string

from fishproj import server
from fishproj.certificates import PRIVATE_NETWORKS, Authority
from fishproj.errors import InputError

SET_UP_PATH = "/phone/"
CERTIFICATE_PATH = "/phone/fishproj.crt"
EVERY_ADDRESS = "0.0.0.0"

Application = Callable[[dict[str, Any], Any], Iterable[bytes]]


def private_addresses(host: str) -> list[IPv4Address]:
    """Where phones may reach a server that listens on `host`, the likeliest first."""
    if host == EVERY_ADDRESS:
        texts = [ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if isinstance(ip.ip, str)]
    else:
        texts = [host]
    try:
        addresses = [
            address for address in map(IPv4Address, texts) if any(address in net for net in PRIVATE_NETWORKS)
        ]
    except ValueError:
        addresses = []
    if not addresses:
        raise InputError("With --lan, --host is a private IPv4 address, such as 192.168.1.20.", value=host)
    return sorted(
        addresses, key=lambda a: (a.is_loopback, a.is_link_local, not str(a).startswith("192.168."))
    )


@dataclass(frozen=True)
class Lan:
    authority: Authority
    addresses: list[IPv4Address]
    plain_port: int
    secure_port: int

    def secure_url(self, address: object = None) -> str:
        return f"https://{address or self.addresses[0]}:{self.secure_port}"

    def set_up_url(self, address: object = None) -> str:
        return f"http://{address or self.addresses[0]}:{self.plain_port}{SET_UP_PATH}"

    def notice(self) -> str:
        return (
            f"For phones, open http://127.0.0.1:{self.plain_port}{SET_UP_PATH} here and scan its code, "
            f"or open {self.set_up_url()} on the phone.\nPhones then use {self.secure_url()}/"
        )

    def guard(self, application: Application) -> Application:
        """On the plain port other machines get only the set-up page, so no password travels in the clear."""

        def guarded(environ: dict[str, Any], start: Any) -> Iterable[bytes]:
            path, host = environ["PATH_INFO"], environ.get("HTTP_HOST", "").partition(":")[0]
            address = host if host in map(str, self.addresses) and not host.startswith("127.") else None
            if path == CERTIFICATE_PATH:
                start("200 OK", [("Content-Type", "application/x-x509-ca-cert")])
                return [self.authority.download]
            if path == SET_UP_PATH:
                start("200 OK", [("Content-Type", "text/html; charset=utf-8")])
                return [self._page(address).encode()]
            if environ["REMOTE_ADDR"].startswith("127.") or path.startswith("/static/"):
                return application(environ, start)
            start("302 Found", [("Location", self.set_up_url(address))])
            return []

        return guarded

    def _page(self, address: str | None) -> str:
        code = segno.make(self.set_up_url(address)).svg_data_uri(scale=6, light="#fff")
        others = [self.set_up_url(one) for one in self.addresses[1:] if not one.is_loopback]
        context = {
            "authority": self.authority,
            "code": code,
            "on_phone": bool(address),
            "set_up_url": self.set_up_url(address),
            "other_urls": others,
            "secure_url": self.secure_url(address),
            "certificate_path": CERTIFICATE_PATH,
        }
        return render_to_string("phone.html", context)


class _QuietServer(wsgi.Server):
    def error_log(self, msg: str = "", level: int = 20, traceback: bool = False) -> None:
        """Each phone that does not trust the certificate yet would log a failed handshake."""
        if traceback:
            super().error_log(msg, level, traceback)


@contextmanager
def serving(listener: socket.socket, secure_port: int) -> Iterator[Lan]:
    """Serve HTTPS on the same host as `listener`, in a thread, until the block ends."""
    from fishproj.wsgi import application

    host, plain_port = listener.getsockname()[:2]
    addresses, authority = private_addresses(host), Authority.kept_in(settings.DATA_DIR)
    settings.ALLOWED_HOSTS += [str(address) for address in addresses]
    # This gives the same clear messages as for the plain port.
    with server.listen(host, secure_port, "--lan-port") as probe:
        secure_port = probe.getsockname()[1]
    certificate = str(authority.certify(addresses, ["localhost"], settings.DATA_DIR))
    web = _QuietServer((host, secure_port), application, numthreads=server.THREADS, server_name="Fishproj")
    web.ssl_adapter = BuiltinSSLAdapter(certificate, certificate)
    web.max_request_body_size = server.LARGEST_REQUEST
    web.prepare()
    threading.Thread(target=web.serve, daemon=True).start()
    try:
        yield Lan(authority, addresses, plain_port, secure_port)
    finally:
        web.stop()
