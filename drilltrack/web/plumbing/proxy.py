"""Trusts forwarded headers from the configured HTTPS proxy, and from no one else."""

import re
import socket
from collections.abc import Iterable
from ipaddress import ip_address
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix

from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with

#: The WSGI environ key for the user that the proxy named. No request header can set this key.
FORWARDED_USER = "drilltrack.user"
_ANY = "*"


class Proxy(NamedTuple):
    addresses: frozenset[str]
    user_header: str | None

    def is_at(self, address: str) -> bool:
        return _ANY in self.addresses or _normalize_address(address) in self.addresses

    def forwarded_user(self, environ: WSGIEnvironment) -> str | None:
        if not (self.user_header and self.is_at(environ["REMOTE_ADDR"])):
            return None
        value: str = environ.get(f"HTTP_{self.user_header.upper().replace('-', '_')}", "")
        return value.encode("latin-1").decode(errors="replace").strip() or None

    def in_front_of(self, app: WSGIApplication) -> WSGIApplication:
        """Wrap the app so that it uses X-Forwarded headers only on requests from the proxy."""
        forwarded = ProxyFix(app, x_for=1, x_proto=1, x_host=1)

        def application(environ: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
            environ[FORWARDED_USER] = self.forwarded_user(environ)
            if self.is_at(environ["REMOTE_ADDR"]):
                return forwarded(environ, respond)
            return app(environ, respond)

        return application


def proxy_at(name: str | None, user_header: str | None) -> Proxy | None:
    """Return the proxy at a host name or address ("*" for any), or None if there is no name."""
    if user_header and name in (None, _ANY):
        raise UserError(
            "Anyone could send that header, so it is trusted only from one specific proxy.",
            retry_with("Give the proxy's address", "--proxy 127.0.0.1"),
        )
    # waitress drops a header with an underscore, which could pass for one with a hyphen.
    if user_header and not re.fullmatch(r"[A-Za-z0-9-]+", user_header):
        raise UserError(f'"{user_header}" is not a valid header name. Use one like X-Remote-User.')
    if name is None:
        return None
    if name == _ANY:
        return Proxy(frozenset([_ANY]), user_header)
    try:
        found = [str(sockaddr[0]) for *_, sockaddr in socket.getaddrinfo(name, None)]
    except (OSError, UnicodeError):
        raise UserError(
            f'The proxy "{name}" has no address. Enter an IP address, such as 127.0.0.1.'
        ) from None
    return Proxy(frozenset(map(_normalize_address, found)), user_header)


def _normalize_address(address: str) -> str:
    """Return one spelling of an address. An IPv6 socket reports 127.0.0.1 as ::ffff:127.0.0.1."""
    parsed = ip_address(address.partition("%")[0])
    return str(getattr(parsed, "ipv4_mapped", None) or parsed)
