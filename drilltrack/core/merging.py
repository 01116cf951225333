"""Adding what a sheet says about a drill to what is already known of it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from drilltrack.core.facts import Drill
from drilltrack.core.names import name_key


def with_news(
    current: Drill, incoming: Drill, versions: Sequence[Drill], spell: Callable[[str], str]
) -> Drill:
    """`current`, plus whatever in `incoming` none of its `versions` ever said.

    What an earlier version said and the current one does not was corrected, and stays out.
    """
    seen = {name_key(spell(name)) for version in versions for name in version.people}
    new_people = tuple(name for name in incoming.people if name_key(spell(name)) not in seen)
    return replace(
        current,
        people=current.people + new_people,
        type=current.type if any(v.type for v in versions) else incoming.type,
        partner=current.partner if any(v.partner for v in versions) else incoming.partner,
        changes=_with_new_lines(current.changes, incoming.changes, [v.changes for v in versions]),
        notes=_with_new_lines(current.notes, incoming.notes, [v.notes for v in versions]),
    )


def without_news(current: Drill, before: Drill, after: Drill) -> Drill:
    """`current`, less what the step from `before` to `after` added."""
    added = set(after.people) - set(before.people)

    def reverted(field: str) -> Any:
        untouched = getattr(current, field) == getattr(after, field)
        return getattr(before if untouched else current, field)

    fields = {field: reverted(field) for field in ("type", "partner", "changes", "notes")}
    people = tuple(name for name in current.people if name not in added)
    return replace(current, people=people, **fields)


def _with_new_lines(current: str, incoming: str, versions: list[str]) -> str:
    if not any(versions):
        return incoming
    seen = {line for version in versions for line in version.split("\n")}
    new_lines = [line for line in incoming.split("\n") if line and line not in seen]
    return "\n".join([current, *new_lines]).strip()
