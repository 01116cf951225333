"""Load the directory and the packs. Packs that reach this module have already been checked."""

import csv
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from drilltrack.core.codec import from_plain
from drilltrack.core.compliance.rules import Pack, Rulebook
from drilltrack.core.offices import Directory, Office, OfficeKind, Region

if TYPE_CHECKING:
    from drilltrack.core.exercise.procedures import Procedures

_DATA = Path(__file__).parent
#: A shipped pack whose names alone have changed keeps the digest that bundles know it by.
_ONLY_RENAMED = {"f4aab6debacb3bed": "2f1c7c4228b14a66"}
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
    """The TOML of each pack by id: the shipped ones, with a store's own added or in their place.

    A shipped pack is kept in two files so that judging an office need not parse its procedures.
    """
    parts = ("rules.toml", "procedures.toml") if whole else ("rules.toml",)
    shipped = {
        folder.name: "\n".join((folder / part).read_text("utf-8") for part in parts)
        for folder in sorted((_DATA / "packs").iterdir())
        if folder.is_dir()
    }
    return {**shipped, **added}


def rulebook(added: Mapping[str, str]) -> Rulebook:
    return Rulebook(_build(Pack, text) for text in pack_texts(added, whole=False).values())


def procedures(added: Mapping[str, str]) -> "Procedures":
    from drilltrack.core.exercise.procedures import Procedures, WholePack

    return Procedures(_build(WholePack, text) for text in pack_texts(added).values())


def fingerprints(book: Rulebook) -> dict[str, str]:
    """A digest of each pack's rules, which tells whether two stores judge alike."""
    import hashlib
    import json

    from drilltrack.core.codec import to_plain

    def digest(pack: Pack) -> str:
        parts = [to_plain(part) for part in (*pack.element, *pack.rule)]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]

    digests = {pack.id: digest(pack) for pack in book.packs if pack.element or pack.rule}
    return {pack: _ONLY_RENAMED.get(own, own) for pack, own in digests.items()}


def _build(pack_type: type[P], text: str) -> P:
    wanted = pack_type.__dataclass_fields__
    return from_plain(pack_type, {k: v for k, v in _parse(text).items() if k in wanted})


@lru_cache(maxsize=32)
def _parse(text: str) -> dict[str, Any]:
    return tomllib.loads(text)


def _rows(name: str) -> Iterator[dict[str, str]]:
    return csv.DictReader((_DATA / name).read_text("utf-8").splitlines())
