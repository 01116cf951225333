"""Checks a request's size from its headers, before waitress writes the whole body to disk."""

import copy
from collections.abc import Callable
from typing import Any
from wsgiref.types import WSGIEnvironment

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from drilltrack.readers.formats.files import MB


def size_limited_channel(limit_for: Callable[[WSGIEnvironment], int]) -> type[HTTPChannel]:
    """Return a waitress channel class that asks `limit_for` how big a large request may be.

    `limit_for` gets the client's address, the path and the headers, and returns a size in bytes.
    """

    class Channel(HTTPChannel):
        def __init__(self, server: Any, sock: Any, peer: Any, *rest: Any, **more: Any) -> None:
            self.parser_class = lambda adj: Parser(adj, peer[0])  # type: ignore[assignment]
            super().__init__(server, sock, peer, *rest, **more)

    class Parser(HTTPRequestParser):
        def __init__(self, adj: Any, address: str) -> None:
            super().__init__(adj)
            self._address = address

        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.chunked or self.content_length >= MB:
                environ = {f"HTTP_{name}": value for name, value in self.headers.items()}
                environ |= {"REMOTE_ADDR": self._address, "PATH_INFO": getattr(self, "path", "/")}
                self.adj = copy.copy(self.adj)
                self.adj.max_request_body_size = limit_for(environ)

    return Channel
