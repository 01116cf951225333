"""Drafts the administrative message that goes with a service backup."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.exercise.procedures import MessageFormat, Stage
from drilltrack.core.next_steps import retry_with
from drilltrack.core.offices import Office
from drilltrack.core.text import one_line, words

LINE_WIDTH = 69
EXERCISE = "THIS IS AN EXERCISE. THERE IS NO ACTUAL OUTAGE."

_NO_REASON = retry_with("Leave the reason out", "--reason")
_ASCII_PUNCTUATION = str.maketrans({"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "—": "-"})


class Party(NamedTuple):
    """One of the two offices in a backup."""

    office: Office
    #: The office's name as its products give it, such as "Des Moines IA".
    masthead: str


def issued_by(masthead: str) -> str:
    return f"ISSUED BY NATIONAL WEATHER SERVICE {masthead.upper()}"


def draft(
    message_format: MessageFormat,
    stage: Stage,
    down: Party,
    partner: Party,
    at: datetime,
    to: Sequence[str],
    reason: str,
    is_drill: bool,
) -> str:
    """Return the message's text. `down` is the office being backed up, and `at` its local time."""
    _check_reason(message_format, reason)
    wording = next(wording for wording in message_format.wording if wording.stage == stage)
    sender = down if wording.sender == "office" else partner
    fields = {
        "sender_id": sender.office.id,
        "sender_masthead": sender.masthead,
        "to": _recipients_text(message_format, to, sender.office.id),
    }
    for role, party in (("office", down), ("partner", partner), ("sender", sender)):
        fields[role] = f"{party.office.kind} {party.office.name}"
        fields[f"{role}_short"] = f"{party.office.kind} {party.office.id}"

    body = [wording.text.format_map(fields), reason]
    if is_drill:
        body = [EXERCISE, *body, EXERCISE]
    body.append(message_format.closing)
    wmo_header = f"{message_format.wmo.format_map(fields)} {at.astimezone(UTC):%d%H%M}"
    blocks = [
        [wmo_header, message_format.awips],
        [
            "ALERT ADMINISTRATIVE MESSAGE",
            f"NATIONAL WEATHER SERVICE {message_format.issuer.format_map(fields)}",
            _date_line(at),
        ],
        [message_format.to_line.format_map(fields), message_format.from_line.format_map(fields)],
        *([paragraph] for paragraph in body if paragraph),
    ]
    return "\n\n".join("\n".join(map(_wrap, block)) for block in blocks) + "\n"


def _recipients_text(message_format: MessageFormat, to: Sequence[str], sender: str) -> str:
    """Return the list of recipients for the TO line, which never includes the sender."""
    also_to = message_format.also_to
    recipients = [name for name in dict.fromkeys((*to, *also_to)) if name != sender]
    text = message_format.to_separator.join(recipients) or "ALL"
    if "ALL" in recipients or set(recipients) <= set(also_to):
        return text
    return message_format.before_offices + text


def _date_line(at: datetime) -> str:
    """Format a time the way that products do: "404 PM EST Sat Mar 15 2003"."""
    clock = f"{at.hour % 12 or 12}{at.minute:02} {'AM' if at.hour < 12 else 'PM'}"
    return f"{clock} {at:%Z %a %b} {at.day} {at.year}"


def _check_reason(message_format: MessageFormat, reason: str) -> None:
    if reason and not message_format.reason_allowed:
        raise UserError(
            "This region's message is public, so it cannot give a reason.",
            _NO_REASON,
            field="reason",
        )
    for banned in message_format.never_mention:
        # A word matches inside another ("bomb" in "pipebomb"). An abbreviation has to be a whole
        # word, or "IED" would match "notified".
        searched = words(reason) if banned.isupper() else reason.casefold()
        if banned.casefold() in searched:
            raise UserError(
                f'The reason mentions "{banned}", which this region never announces in a '
                "message. Tell the partner by phone.",
                _NO_REASON,
                field="reason",
            )


def _wrap(text: str) -> str:
    """Convert to uppercase ASCII, and wrap at spaces or after the "..." between recipients."""
    plain = unicodedata.normalize("NFKD", one_line(text).translate(_ASCII_PUNCTUATION))
    plain = plain.encode("ascii", "ignore").decode().upper()
    wrapper = textwrap.TextWrapper(LINE_WIDTH)
    wrapper.wordsep_re = re.compile(r"(\s+|(?<=\.\.\.)(?=\w))")
    return wrapper.fill(plain)
