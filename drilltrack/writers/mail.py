"""Sending a digest by SMTP."""

import smtplib
import ssl
from collections.abc import Mapping
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import NamedTuple

from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Setting
from drilltrack.core.notices import Digest
from drilltrack.core.profile import check_setting
from drilltrack.core.text import one_line, printable

_PORTS = {"starttls": 587, "ssl": 465, "none": 25}
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_TIMEOUT_SECONDS = 30


class ServerUnusable(Refusal):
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
                if self.tls == "starttls":
                    smtp.starttls(context=ssl.create_default_context())
                if self.user:
                    smtp.login(self.user, self.password)
                smtp.send_message(message)
                # The message is accepted; a failure to say goodbye must not get it sent twice.
                with suppress(OSError):
                    smtp.quit()
        except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as error:
            raise Refusal(f"The mail server refused the message to {recipient}: {error}.") from None
        except (OSError, UnicodeError) as error:
            raise ServerUnusable(
                f"Cannot send through {self.host}:{self.port}: {str(error).rstrip('.')}. "
                "Check the DRILLTRACK_SMTP_ settings."
            ) from None

    def _connect(self) -> smtplib.SMTP:
        if self.tls == "ssl":
            context = ssl.create_default_context()
            return smtplib.SMTP_SSL(self.host, self.port, timeout=_TIMEOUT_SECONDS, context=context)
        return smtplib.SMTP(self.host, self.port, timeout=_TIMEOUT_SECONDS)


def mail_server(environment: Mapping[str, str]) -> MailServer:
    def setting(name: str) -> str:
        return environment.get(f"DRILLTRACK_SMTP_{name}", "")

    for name, meaning in (("HOST", "your mail server"), ("FROM", "the sender's address")):
        if not setting(name):
            raise Refusal(f"DRILLTRACK_SMTP_{name} is not set. Set it to {meaning}.")
    check_setting(Setting("email", setting("FROM")))
    host = setting("HOST")
    tls = setting("TLS").lower() or ("none" if host in _LOOPBACK else "starttls")
    if tls not in _PORTS:
        raise Refusal(f'DRILLTRACK_SMTP_TLS is "{tls}". Set it to starttls, ssl or none.')
    if tls == "none" and setting("USER") and host not in _LOOPBACK:
        raise Refusal("The password would travel in the clear. Set DRILLTRACK_SMTP_TLS=starttls.")
    port = setting("PORT") or str(_PORTS[tls])
    if not (port.isdecimal() and 0 < int(port) < 65536):
        raise Refusal(f'DRILLTRACK_SMTP_PORT is "{port}". Set it to a port number.')
    return MailServer(host, int(port), tls, setting("FROM"), setting("USER"), setting("PASSWORD"))
