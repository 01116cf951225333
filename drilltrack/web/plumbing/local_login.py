"""A one-time link that signs in the person who started the server on their own computer."""

import os
import secrets
import sys
import threading
from pathlib import Path

from itsdangerous import BadData, URLSafeTimedSerializer

TOKEN_SECONDS = 600
_SOCKET_TABLES = (Path("/proc/net/tcp"), Path("/proc/net/tcp6"))


class LocalLogin:
    def __init__(self, name: str, *, single_user: bool, key: str | None = None) -> None:
        #: The name that the audit trail records.
        self.name = name
        #: If true, accounts cannot sign in, and other users of the computer are refused.
        self.single_user = single_user
        self.key = key or secrets.token_hex(32)
        self._signer = URLSafeTimedSerializer(self.key, salt="local-login")
        self._used: set[str] = set()
        self._lock = threading.Lock()

    def link(self, address: str) -> str:
        return f"{address}open/{self._signer.dumps(secrets.token_urlsafe(9))}"

    def admits(self, token: str) -> bool:
        """Return whether the token is valid and unused, and mark it as used."""
        try:
            nonce = self._signer.loads(token, max_age=TOKEN_SECONDS)
        except BadData:
            return False
        with self._lock:
            is_new = nonce not in self._used
            self._used.add(nonce)
        return is_new


def is_another_user(client_port: int, server_port: int) -> bool:
    """Return whether a different user of this computer opened the connection.

    On Linux, other users can read a browser's command line, so they could use its link first.
    """
    if sys.platform != "linux":
        return False
    client_end, server_end = f":{client_port:04X}", f":{server_port:04X}"
    # Root could read the database anyway, and root is who relays for a container or WSL.
    trusted_uids = (0, os.getuid())
    for table in _SOCKET_TABLES:
        if not table.exists():
            continue
        # The first line is a heading.
        for line in table.read_text().splitlines()[1:]:
            _, local, remote, *_, uid = line.split()[:8]
            is_this_connection = local.endswith(client_end) and remote.endswith(server_end)
            if is_this_connection and int(uid) not in trusted_uids:
                return True
    return False
