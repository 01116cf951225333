"""Converts between a revision and its row in the `revisions` table."""

from collections.abc import Sequence
from typing import Any

from drilltrack.core.exchange.revisions import Revision, Stamp
from drilltrack.database.fact_text import dump, load

#: The columns that `read_revision` takes, in order.
REVISION_COLUMNS = (
    "v.uid, v.parents, v.made_at, v.made_by, v.reason, v.store, v.breadth, v.fact, v.listed, "
    "v.withdraws, v.format, v.from_export"
)
# The value of the `listed` column when the sheet's row is the same as the revision's fact.
SAME_AS_FACT = ""


def content_columns(revision: Revision) -> tuple[str, str | None, str]:
    """Return the values of a revision's `fact`, `listed` and `withdraws` columns."""
    fact, listed = revision.fact, revision.listed
    if listed is None:
        listed_text = None
    elif listed is fact or listed == fact:
        listed_text = SAME_AS_FACT
    else:
        listed_text = dump(listed)
    return dump(fact), listed_text, " ".join(revision.withdraws)


def read_revision(kind: str, row: Sequence[Any]) -> Revision:
    uid, parents, *stamp, fact_text, listed_text, withdraws, format_number, from_export = row
    fact = load(kind, fact_text)
    if listed_text is None:
        listed = None
    elif listed_text == SAME_AS_FACT:
        listed = fact
    else:
        listed = load(kind, listed_text)
    return Revision(
        uid,
        tuple(parents.split()),
        Stamp(*stamp),
        fact,
        listed,
        tuple(withdraws.split()),
        format_number,
        bool(from_export),
    )
