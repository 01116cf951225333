"""A real mail server on loopback."""

from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


class Inbox:
    def __init__(self):
        self.messages, self.unknown = [], set()

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.unknown & set(envelope.rcpt_tos):
            return "550 No such mailbox"
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.messages.append((envelope.rcpt_tos, message))
        return "250 OK"

    def take(self):
        """What has come since the last call, by address."""
        taken = {to: message for [to], message in self.messages}
        assert len(taken) == len(self.messages), "someone had two messages"
        self.messages.clear()
        return taken


@contextmanager
def mail_server(port, **options):
    inbox = Inbox()
    controller = Controller(inbox, hostname="127.0.0.1", port=port, **options)
    controller.start()
    try:
        yield inbox
    finally:
        controller.stop()
