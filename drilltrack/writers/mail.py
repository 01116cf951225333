"""The SMTP client that sends reminders, and the checks on its settings."""

import re
import smtplib
import socket
import ssl
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import NamedTuple

from drilltrack.core.errors import UserError, in_field
from drilltrack.core.planning.digests import Digest
from drilltrack.core.settings import check_emails
from drilltrack.core.text import one_line, printable

SETTINGS = ("host", "from", "tls", "port", "user", "password")

_PORTS = {"starttls": 587, "ssl": 465, "none": 25}
_MAX_PORT = 65535
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_CONNECT_SECONDS = 30
# These long timeouts come from RFC 5321 §4.5.3.2. A server that is slow to accept a message
# still delivers it if we give up, and the next run would then send a duplicate.
_REPLY_SECONDS = 5 * 60
_ACCEPT_SECONDS = 10 * 60


class ServerUnusable(UserError):
    """The mail server cannot be used right now, so there is no point in trying other recipients."""


class MailServer(NamedTuple):
    host: str
    port: int
    tls: str
    sender: str
    user: str
    password: str

    def send(self, digest: Digest, recipient: str) -> None:
        message = EmailMessage()
        message["From"] = self.sender
        message["To"] = recipient
        message["Subject"] = one_line(digest.title)
        message["Date"] = formatdate(usegmt=True)
        message["Message-ID"] = make_msgid(domain=self.sender.partition("@")[2])
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(printable(digest.body), cte="quoted-printable")
        try:
            with closing(self._connect()) as smtp:
                _set_timeout(smtp, _REPLY_SECONDS)
                if self.tls == "starttls":
                    smtp.starttls(context=ssl.create_default_context())
                if self.user:
                    smtp.login(self.user, self.password)
                _set_timeout(smtp, _ACCEPT_SECONDS)
                smtp.send_message(message)
                _set_timeout(smtp, _CONNECT_SECONDS)
                # The server has the message. Reporting a failed QUIT would get it sent twice.
                with suppress(OSError):
                    smtp.quit()
        except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as error:
            raise UserError(
                f"The mail server rejected the message to {recipient}: {error}."
            ) from None
        except (OSError, UnicodeError) as error:
            raise ServerUnusable(
                f"Cannot send through {self.host}:{self.port}: {str(error).rstrip('.')}. "
                "Check the mail server's settings."
            ) from None

    def _connect(self) -> smtplib.SMTP:
        name = _greeting_name(self.sender)
        if self.tls == "ssl":
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(
                self.host, self.port, name, timeout=_CONNECT_SECONDS, context=context
            )
        return smtplib.SMTP(self.host, self.port, name, timeout=_CONNECT_SECONDS)


def _set_timeout(smtp: smtplib.SMTP, seconds: int) -> None:
    if smtp.sock:
        smtp.sock.settimeout(seconds)


def _greeting_name(sender: str) -> str:
    """Return this computer's full name, or the sender's domain if it has none.

    Left to itself, smtplib would greet the server with an IP address in brackets, which relays
    reject.
    """
    name = socket.getfqdn()
    is_domain = re.fullmatch(r"(?:[A-Za-z0-9-]+\.)+[A-Za-z]+", name)
    if is_domain and "localhost" not in name and not name.endswith(".arpa"):
        return name
    return sender.partition("@")[2]


def mail_server(settings: Mapping[str, str], label_of: Callable[[str], str]) -> MailServer:
    """Check the mail settings and return the server that they describe.

    The keys of `settings` are the names in `SETTINGS`. `label_of` turns one of those into the name
    that the user knows, which is a form label or an environment variable.
    """
    host, sender, tls, port, user, password = (settings.get(name, "") for name in SETTINGS)
    for name, meaning in (("host", "your mail server"), ("from", "the sender's address")):
        if not settings.get(name):
            raise UserError(f"{label_of(name)} is not set. Set it to {meaning}.", field=name)
    with in_field("from"):
        check_emails(sender)
    tls = tls.lower() or ("none" if host in _LOOPBACK else "starttls")
    if tls not in _PORTS:
        raise UserError(
            f'{label_of("tls")} is "{tls}". Set it to starttls, ssl or none.', field="tls"
        )
    if tls == "none" and user and host not in _LOOPBACK:
        raise UserError(
            f"{label_of('tls')} is set to none, so the password would be sent unencrypted. "
            "Set it to starttls or ssl.",
            field="tls",
        )
    port = port or str(_PORTS[tls])
    if not (port.isdecimal() and 1 <= int(port) <= _MAX_PORT):
        raise UserError(f'{label_of("port")} is "{port}". Set it to a port number.', field="port")
    return MailServer(host, int(port), tls, sender, user, password)
