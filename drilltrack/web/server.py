"""The pages on waitress."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from waitress.server import create_server

from drilltrack.core.errors import Refusal
from drilltrack.web.access import MAX_REQUEST
from drilltrack.web.app import create_app


@contextmanager
def listen(
    store: Path, host: str, port: int, proxy: str | None
) -> Iterator[tuple[str, Callable[[], None]]]:
    """The address being listened on, and a function that serves it until interrupted."""
    # waitress logs a line whenever a request has to queue, which is ordinary here.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    options: dict[str, Any] = {"max_request_body_size": MAX_REQUEST, "connection_limit": 400}
    if proxy:
        headers = {"x-forwarded-for", "x-forwarded-host", "x-forwarded-proto"}
        options |= {"trusted_proxy": proxy, "trusted_proxy_headers": headers}
    with TemporaryDirectory(prefix="drilltrack-") as uploads:
        app = create_app(store, Path(uploads), behind_proxy=bool(proxy))
        try:
            server: Any = create_server(app, host=host, port=port, ident="drilltrack", **options)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise Refusal(
                f"Cannot listen on {host}:{port}: {cause}. Try another --port or --host."
            ) from None
        port = getattr(server, "effective_port", port)
        yield f"http://{f'[{host}]' if ':' in host else host}:{port}/", server.run
