"""The loader for the office directory and the rule packs. It assumes that the packs are valid."""

import csv
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from drilltrack.core.codec import from_plain
from drilltrack.core.compliance.rules import Pack, Rulebook
from drilltrack.core.facts import Entry, Tracking
from drilltrack.core.offices import Directory, Office, OfficeKind, Region

if TYPE_CHECKING:
    from drilltrack.core.exercise.procedures import Procedures

_DATA = Path(__file__).parent
#: Maps a built-in pack's current digest to its earlier one, when only names in it have changed.
#: Existing bundles identify the pack by the earlier digest.
_EARLIER_DIGESTS = {"f4aab6debacb3bed": "2f1c7c4228b14a66"}
P = TypeVar("P", bound=Pack)


@cache
def directory() -> Directory:
    offices = (
        Office(
            row["id"],
            cast(OfficeKind, row["kind"]),
            row["region"],
            row["name"],
            row["state"],
            row["timezone"],
            tuple(filter(None, row["aliases"].split(";"))),
            row["masthead"],
        )
        for row in _rows("offices.csv")
    )
    return Directory(offices, (Region(**row) for row in _rows("regions.csv")))


def pack_texts(added: Mapping[str, str], *, whole: bool = True) -> dict[str, str]:
    """Return the TOML of each pack by id. An added pack replaces a built-in one with the same id.

    A built-in pack is split into two files so that status doesn't have to parse its procedures.
    Pass `whole=False` to read only the rules file.
    """
    filenames = ("rules.toml", "procedures.toml") if whole else ("rules.toml",)
    built_in = {
        folder.name: "\n".join((folder / name).read_text("utf-8") for name in filenames)
        for folder in sorted((_DATA / "packs").iterdir())
        if folder.is_dir()
    }
    return {**built_in, **added}


def rulebook(added: Mapping[str, str], trackings: Iterable[Entry[Tracking]] = ()) -> Rulebook:
    texts = pack_texts(added, whole=False).values()
    return Rulebook((_build(Pack, text) for text in texts), trackings)


def procedures(added: Mapping[str, str]) -> "Procedures":
    from drilltrack.core.exercise.procedures import Procedures, WholePack

    return Procedures(_build(WholePack, text) for text in pack_texts(added).values())


def fingerprints(book: Rulebook) -> dict[str, str]:
    """Return a digest of each pack's rules, to show whether two databases use the same rules."""
    import hashlib
    import json

    from drilltrack.core.codec import to_plain

    def digest(pack: Pack) -> str:
        tables = [to_plain(table) for table in (*pack.element, *pack.rule)]
        return hashlib.sha256(json.dumps(tables, sort_keys=True).encode()).hexdigest()[:16]

    digests = {pack.id: digest(pack) for pack in book.packs if pack.element or pack.rule}
    return {pack_id: _EARLIER_DIGESTS.get(value, value) for pack_id, value in digests.items()}


def _build(pack_type: type[P], text: str) -> P:
    wanted = pack_type.__dataclass_fields__
    values = {key: value for key, value in _parse(text).items() if key in wanted}
    return from_plain(pack_type, values)


@lru_cache(maxsize=32)
def _parse(text: str) -> dict[str, Any]:
    return tomllib.loads(text)


def _rows(name: str) -> Iterator[dict[str, str]]:
    return csv.DictReader((_DATA / name).read_text("utf-8").splitlines())
