"""Believing an HTTPS proxy, and nobody else, about who is asking."""

import re
import socket
from collections.abc import Iterable
from ipaddress import ip_address
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix

from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with

#: The key in a request's environment. No header can set it.
FORWARDED_USER = "drilltrack.user"
_ANY = "*"


class Proxy(NamedTuple):
    addresses: frozenset[str]
    user_header: str | None

    def is_at(self, address: str) -> bool:
        return _ANY in self.addresses or _plain(address) in self.addresses

    def forwarded_user(self, environ: WSGIEnvironment) -> str | None:
        if not (self.user_header and self.is_at(environ["REMOTE_ADDR"])):
            return None
        value: str = environ.get(f"HTTP_{self.user_header.upper().replace('-', '_')}", "")
        return value.encode("latin-1").decode(errors="replace").strip() or None

    def in_front_of(self, app: WSGIApplication) -> WSGIApplication:
        forwarded = ProxyFix(app, x_for=1, x_proto=1, x_host=1)

        def application(environ: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
            environ[FORWARDED_USER] = self.forwarded_user(environ)
            return (forwarded if self.is_at(environ["REMOTE_ADDR"]) else app)(environ, respond)

        return application


def proxy_at(name: str | None, user_header: str | None) -> Proxy | None:
    if user_header and name in (None, _ANY):
        raise UserError(
            "Anyone could send that header, so it is believed from one proxy alone.",
            retry_with("Give the proxy's address", "--proxy 127.0.0.1"),
        )
    # waitress drops a header with an underscore, which could pass for one with a hyphen.
    if user_header and not re.fullmatch(r"[A-Za-z0-9-]+", user_header):
        raise UserError(f'"{user_header}" is not a header\'s name. Write it as X-Remote-User.')
    if name is None:
        return None
    try:
        found = [name] if name == _ANY else [str(a[4][0]) for a in socket.getaddrinfo(name, None)]
    except (OSError, UnicodeError):
        raise UserError(f'The proxy "{name}" has no address. Give it as 127.0.0.1.') from None
    return Proxy(frozenset(map(_plain, found)), user_header)


def _plain(address: str) -> str:
    """An IPv6 socket gives an IPv4 peer as ::ffff:127.0.0.1."""
    if address == _ANY:
        return address
    parsed = ip_address(address.partition("%")[0])
    return str(getattr(parsed, "ipv4_mapped", None) or parsed)
