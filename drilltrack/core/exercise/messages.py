"""Drafting the administrative message that goes with a service backup."""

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
_PLAIN = str.maketrans({"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "—": "-"})


class Party(NamedTuple):
    office: Office
    masthead: str


def issued_by(masthead: str) -> str:
    return f"ISSUED BY NATIONAL WEATHER SERVICE {masthead.upper()}"


def draft(
    form: MessageFormat,
    stage: Stage,
    down: Party,
    partner: Party,
    at: datetime,
    to: Sequence[str],
    reason: str,
    drill: bool,
) -> str:
    """The message's text. `at` is in the local time of the office being backed up."""
    _check_reason(form, reason)
    wording = next(wording for wording in form.wording if wording.stage == stage)
    sender = down if wording.sender == "office" else partner
    recipients = [name for name in dict.fromkeys((*to, *form.also_to)) if name != sender.office.id]
    has_offices = "ALL" not in recipients and not set(form.also_to).issuperset(recipients)
    fields = {
        "sender_id": sender.office.id,
        "sender_masthead": sender.masthead,
        "to": form.before_offices * has_offices + (form.to_separator.join(recipients) or "ALL"),
    }
    for role, party in (("office", down), ("partner", partner), ("sender", sender)):
        fields[role] = f"{party.office.kind} {party.office.name}"
        fields[f"{role}_short"] = f"{party.office.kind} {party.office.id}"

    clock = f"{at.hour % 12 or 12}{at.minute:02} {'AM' if at.hour < 12 else 'PM'}"
    marking = [EXERCISE] if drill else []
    body = [*marking, wording.text.format_map(fields), reason, *marking, form.closing]
    blocks = [
        [f"{form.wmo.format_map(fields)} {at.astimezone(UTC):%d%H%M}", form.awips],
        [
            "ALERT ADMINISTRATIVE MESSAGE",
            f"NATIONAL WEATHER SERVICE {form.issuer.format_map(fields)}",
            f"{clock} {at:%Z %a %b} {at.day} {at.year}",
        ],
        [form.to_line.format_map(fields), form.from_line.format_map(fields)],
        *([paragraph] for paragraph in body if paragraph),
    ]
    return "\n\n".join("\n".join(map(_fill, block)) for block in blocks) + "\n"


def _check_reason(form: MessageFormat, reason: str) -> None:
    if reason and not form.reason_allowed:
        raise UserError("This region's message is public and gives no reason.", _NO_REASON)
    for banned in form.never_mention:
        # "pipebomb" holds "bomb"; but an abbreviation must stand alone, or "notified" holds "IED".
        said = words(reason) if banned.isupper() else reason.casefold()
        if banned.casefold() in said:
            raise UserError(
                f'The reason mentions "{banned}", which this region never announces in a '
                "message. Tell the partner by phone.",
                _NO_REASON,
            )


def _fill(text: str) -> str:
    """Upper-case ASCII, broken at spaces or after the dots between addressees."""
    plain = unicodedata.normalize("NFKD", one_line(text).translate(_PLAIN))
    plain = plain.encode("ascii", "ignore").decode().upper()
    wrapper = textwrap.TextWrapper(LINE_WIDTH)
    wrapper.wordsep_re = re.compile(r"(\s+|(?<=\.\.\.)(?=\w))")
    return wrapper.fill(plain)
