"""The way in for whoever started the server on their own computer: a link that works once."""

import os
import secrets
import sys
import threading
from pathlib import Path

from itsdangerous import BadData, URLSafeTimedSerializer

TOKEN_SECONDS = 600
_SOCKETS = Path("/proc/net/tcp")


class LocalLogin:
    def __init__(self, name: str, *, is_only_way: bool, key: str | None = None) -> None:
        #: The name that the audit trail records.
        self.name = name
        #: No account signs in, and no other user of the computer is answered.
        self.is_only_way = is_only_way
        self.key = key or secrets.token_hex(32)
        self._signer = URLSafeTimedSerializer(self.key, salt="local-login")
        self._used: set[str] = set()
        self._lock = threading.Lock()

    def link(self, address: str) -> str:
        return f"{address}open/{self._signer.dumps(secrets.token_urlsafe(9))}"

    def admits(self, token: str) -> bool:
        try:
            number = self._signer.loads(token, max_age=TOKEN_SECONDS)
        except BadData:
            return False
        with self._lock:
            is_new = number not in self._used
            self._used.add(number)
        return is_new


def is_another_user(client_port: int, server_port: int) -> bool:
    """On Linux others can read a browser's command line, and so could use its link first."""
    if sys.platform != "linux":
        return False
    ends = f":{client_port:04X}", f":{server_port:04X}"
    for table in (_SOCKETS, _SOCKETS.with_name("tcp6")):
        for line in table.read_text().splitlines()[1:] if table.exists() else ():
            _, local, remote, *_, owner = line.split()[:8]
            # Root could read the store anyway, and is who relays for a container or WSL.
            if (local[-5:], remote[-5:]) == ends and int(owner) not in (0, os.getuid()):
                return True
    return False
