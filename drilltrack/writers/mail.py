"""Sending a digest by SMTP."""

import re
import smtplib
import socket
import ssl
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import NamedTuple

from drilltrack.core.compliance.profile import check_setting
from drilltrack.core.errors import UserError, in_field
from drilltrack.core.facts import Setting
from drilltrack.core.planning.digests import Digest
from drilltrack.core.text import one_line, printable

SETTINGS = ("host", "from", "tls", "port", "user", "password")

_PORTS = {"starttls": 587, "ssl": 465, "none": 25}
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_CONNECT_SECONDS = 30
# RFC 5321 §4.5.3.2. A server that is slow to accept a message delivers it even if we give up.
_REPLY_SECONDS, _ACCEPT_SECONDS = 5 * 60, 10 * 60


class ServerUnusable(UserError):
    """No message will get through this time, whoever it is for."""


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
                _wait_up_to(smtp, _REPLY_SECONDS)
                if self.tls == "starttls":
                    smtp.starttls(context=ssl.create_default_context())
                if self.user:
                    smtp.login(self.user, self.password)
                _wait_up_to(smtp, _ACCEPT_SECONDS)
                smtp.send_message(message)
                _wait_up_to(smtp, _CONNECT_SECONDS)
                # The message is accepted; a failure to say goodbye must not get it sent twice.
                with suppress(OSError):
                    smtp.quit()
        except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as error:
            raise UserError(
                f"The mail server refused the message to {recipient}: {error}."
            ) from None
        except (OSError, UnicodeError) as error:
            raise ServerUnusable(
                f"Cannot send through {self.host}:{self.port}: {str(error).rstrip('.')}. "
                "Check the mail server's settings."
            ) from None

    def _connect(self) -> smtplib.SMTP:
        place = self.host, self.port, _own_name(self.sender)
        if self.tls == "ssl":
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(*place, timeout=_CONNECT_SECONDS, context=context)
        return smtplib.SMTP(*place, timeout=_CONNECT_SECONDS)


def _wait_up_to(smtp: smtplib.SMTP, seconds: int) -> None:
    if smtp.sock:
        smtp.sock.settimeout(seconds)


def _own_name(sender: str) -> str:
    """Relays refuse the address in brackets that smtplib greets with when it has no better name."""
    name = socket.getfqdn()
    is_real = re.fullmatch(r"(?:[A-Za-z0-9-]+\.)+[A-Za-z]+", name) and "localhost" not in name
    return name if is_real and not name.endswith(".arpa") else sender.partition("@")[2]


def mail_server(settings: Mapping[str, str], called: Callable[[str], str]) -> MailServer:
    """`settings` are by the names in `SETTINGS`, and `called` gives each as the user knows it."""
    host, sender, tls, port, user, password = (settings.get(name, "") for name in SETTINGS)
    for name, meaning in (("host", "your mail server"), ("from", "the sender's address")):
        if not settings.get(name):
            raise UserError(f"{called(name)} is not set. Set it to {meaning}.", field=name)
    with in_field("from"):
        check_setting(Setting("email", sender))
    tls = tls.lower() or ("none" if host in _LOOPBACK else "starttls")
    if tls not in _PORTS:
        raise UserError(f'{called("tls")} is "{tls}". Set it to starttls, ssl or none.')
    if tls == "none" and user and host not in _LOOPBACK:
        raise UserError(
            f"The password would travel in the clear. {called('tls')} must be starttls."
        )
    port = port or str(_PORTS[tls])
    if not (port.isdecimal() and 0 < int(port) < 65536):
        raise UserError(f'{called("port")} is "{port}". Set it to a port number.', field="port")
    return MailServer(host, int(port), tls, sender, user, password)
