"""Mail server settings. Environment variables win over what an admin saved on the web pages."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.planning.digests import Digest
from drilltrack.service.session import Caller, Session, opened, reads, writes
from drilltrack.writers.mail import SETTINGS, MailServer, mail_server

_LOCK_WAIT_SECONDS = 120
_LABELS = {"host": "The server's name", "from": "The sender", "tls": "Encryption"}


class MailSettings(NamedTuple):
    values: dict[str, str]
    from_environment: bool

    @property
    def host(self) -> str:
        return self.values["host"]

    @property
    def is_set_up(self) -> bool:
        return bool(self.host)


@reads
def mail_settings(session: Session) -> MailSettings:
    environment = {name: os.environ.get(_env_variable(name), "") for name in SETTINGS}
    if environment["host"]:
        return MailSettings(environment, from_environment=True)
    saved = session.meta.get("mail")
    return MailSettings(json.loads(saved) if saved else environment, from_environment=False)


def server_in_use(caller: Caller) -> MailServer:
    settings = mail_settings(caller)
    if not any(settings.values.values()):
        raise UserError(
            f"No mail server is set up: {_env_variable('host')} is not set, "
            "and no admin has entered one on the Mail server page."
        )
    is_stored = settings.is_set_up and not settings.from_environment
    return mail_server(settings.values, _label if is_stored else _env_variable)


@writes
def set_mail_server(session: Session, typed: Mapping[str, str]) -> None:
    """Save the settings. An empty host turns email off, and an empty password keeps the old one."""
    values = {name: typed.get(name, "").strip() for name in SETTINGS}
    values["password"] = typed.get("password", "")
    saved = json.loads(session.meta.get("mail") or "{}")
    # Reuse the saved password only with the server and account that it was entered for.
    if all(saved.get(name) == values[name] for name in ("host", "port", "tls", "user")):
        values["password"] = values["password"] or saved["password"]
    if values["host"]:
        mail_server(values, _label)  # This raises if a setting is invalid.
    session.meta.set("mail", json.dumps(values) if values["host"] else "")
    session.note(f"Set the mail server to {values['host'] or 'none'}")


@contextmanager
def reminder_lock(caller: Caller) -> Iterator[None]:
    """Hold the lock for sending reminders. A second run waits, then finds nothing left to send."""
    from filelock import FileLock, Timeout

    lock = FileLock(f"{caller.database.resolve()}.mail-lock", timeout=_LOCK_WAIT_SECONDS)
    try:
        lock.acquire()
    except Timeout:
        raise UserError("Another run is still sending reminders. It will send these too.") from None
    try:
        yield
    finally:
        lock.release()


def send_test(caller: Caller, office: str) -> list[str]:
    """Send a test email to each of the office's addresses, and return those addresses."""
    with opened(caller, "read") as session:
        profile = session.profile(session.office(office).id)
    addresses = addresses_in(profile.settings.get("email"))
    if not addresses:
        raise UserError(
            f"{office} has no email address to send to.",
            NextStep("Set one", Task.SET_EMAIL, office=office),
        )
    body = f"Email is working. Reminders for {profile.office.label} will come to this address."
    server = server_in_use(caller)
    for address in addresses:
        server.send(Digest("A test from drilltrack", body), address)
    return addresses


def addresses_in(setting: str | None) -> list[str]:
    return setting.split(", ") if setting else []


def _env_variable(name: str) -> str:
    return f"DRILLTRACK_SMTP_{name.upper()}"


def _label(name: str) -> str:
    return _LABELS.get(name, f"The {name}")
