"""The web server."""

import errno
import socket
from collections.abc import Callable
from typing import Any

import waitress
from django.conf import settings

from fishproj.errors import InputError
from fishproj.threads import DevicesApart

DEFAULT_PORT = 8000
THREADS = 8
LARGEST_REQUEST = 256 * 2**20


def listen(host: str, port: int, option: str = "--port") -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError("A port is a number from 0 to 65535.", source=option, value=port)
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            problem = (
                f"Port {port} is in use. Is Fishproj running already? If not, choose another with {option}."
            )
        else:
            problem = f"Cannot listen on {host}, port {port}: {error.strerror}."
        raise InputError(problem) from None


def address(listener: socket.socket | None = None) -> str:
    """Where a browser finds this installation."""
    if settings.PUBLIC_URL:
        return str(settings.PUBLIC_URL)
    host, port = listener.getsockname()[:2] if listener else ("127.0.0.1", DEFAULT_PORT)
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def web_server(listener: socket.socket, wrap: Callable[[Any], Any] | None = None) -> Any:
    from fishproj.wsgi import application

    proxy = {
        "trusted_proxy": settings.TRUSTED_PROXY,
        "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"},
    }
    server = waitress.create_server(
        wrap(application) if wrap else application,
        sockets=[listener],
        threads=THREADS,
        ident="Fishproj",
        max_request_body_size=LARGEST_REQUEST,
        connection_limit=400,
        **(proxy if settings.TRUSTED_PROXY else {}),
    )
    server.task_dispatcher = DevicesApart(server.task_dispatcher)
    return server
