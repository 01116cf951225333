"""How a drill is run: the parts of a pack that guide an office and never change a status."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple, TypeVar, get_args

from drilltrack.core.compliance.profile import NONE, Profile
from drilltrack.core.compliance.rules import Pack, Scoped
from drilltrack.core.facts import DrillType
from drilltrack.core.offices import Office

Tier = Literal["primary", "secondary", "tertiary"]
Stage = Literal["start", "assume", "resume"]
TIERS: tuple[Tier, ...] = get_args(Tier)

#: What a pack may put between braces in a guide, and in a message format.
GUIDE_FIELDS = ("office", "partner", "issued_by")
MESSAGE_FIELDS = (
    *("office", "office_short", "partner", "partner_short"),
    *("sender", "sender_short", "sender_id", "sender_masthead", "to"),
)


@dataclass(frozen=True)
class Agency:
    """A backup partner that is not in the office directory."""

    id: str
    name: str
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class BackupRow:
    """Who backs an office up; with `elements`, in drills of those only."""

    office: str
    primary: tuple[str, ...] = ()
    secondary: tuple[str, ...] = ()
    tertiary: tuple[str, ...] = ()
    elements: tuple[str, ...] = ()
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class BackupTable(Scoped):
    """With `radar`, a row's tiers list the radars that its office backs up."""

    rows: tuple[BackupRow, ...]
    radar: bool = False
    #: Offices back each other up, so a row implies its reverse.
    paired: bool = False
    note: str = ""
    last_resort: str = ""

    def rows_for(self, office: str) -> list[BackupRow]:
        if (own := [row for row in self.rows if row.office == office]) or not self.paired:
            return own
        naming = [row for row in self.rows if any(office in getattr(row, t) for t in TIERS)]
        if not naming:
            return []
        tiers = (tuple(r.office for r in naming if office in getattr(r, tier)) for tier in TIERS)
        primary, secondary, tertiary = tiers
        notes = ["Inferred: the directive gives the pair the other way round."]
        note = " ".join(notes + [row.note for row in naming if row.note])
        return [BackupRow(office, primary, secondary, tertiary, note=note)]


@dataclass(frozen=True, kw_only=True)
class Guide(Scoped):
    """A section of a drill kit, for drills of some elements or types (any, if none is named)."""

    title: str
    style: Literal["steps", "checklist", "list", "call-back"]
    items: tuple[str, ...]
    elements: tuple[str, ...] = ()
    types: tuple[DrillType, ...] = ()
    contacts: tuple[str, ...] = ()
    #: The office records when it last confirmed each item.
    readiness: bool = False


@dataclass(frozen=True)
class Wording:
    stage: Stage
    sender: Literal["office", "partner"]
    text: str


@dataclass(frozen=True, kw_only=True)
class MessageFormat(Scoped):
    """A region's administrative message. docs/rule-packs.md lists the {fields}."""

    wmo: str
    awips: str
    issuer: str
    to_line: str
    to_separator: str
    from_line: str
    wording: tuple[Wording, ...]
    also_to: tuple[str, ...] = ()
    #: Stands before the offices on the TO line, unless it is to ALL.
    before_offices: str = ""
    reason_allowed: bool = False
    never_mention: tuple[str, ...] = ()
    closing: str = ""


@dataclass(frozen=True, kw_only=True)
class WholePack(Pack):
    """A rule pack: one directive's elements, rules and procedures."""

    agency: tuple[Agency, ...] = ()
    backups: tuple[BackupTable, ...] = ()
    guide: tuple[Guide, ...] = ()
    message: tuple[MessageFormat, ...] = ()


class Backups(NamedTuple):
    """One office's backups on a day."""

    tiers: dict[Tier, tuple[str, ...]]
    source: str | None = None
    note: str = ""
    last_resort: str = ""
    #: Each partner has its own share of the work, so none can stand in for another.
    divided: bool = False

    @property
    def grounds(self) -> str:
        """To be shown wherever the backups are."""
        return f"{self.source}. {self.note}".strip() if self.source else self.note

    def everyone(self) -> list[str]:
        return [partner for tier in TIERS for partner in self.tiers[tier]]

    def tier_of(self, partner: str) -> Tier | None:
        return next((tier for tier in TIERS if partner in self.tiers[tier]), None)

    def takes_over(self, down: Collection[str]) -> tuple[str, ...]:
        """The first tier with anyone left."""
        if self.divided and set(down) & set(self.everyone()):
            return ()
        left = (tuple(p for p in self.tiers[tier] if p not in down) for tier in TIERS)
        return next(filter(None, left), ())


S = TypeVar("S", bound=Scoped)


def _applying(parts: Iterable[S], office: Office, day: date) -> list[S]:
    return [part for part in parts if part.applies_to(office) and part.in_force.holds(day)]


class Procedures:
    def __init__(self, packs: Iterable[WholePack]) -> None:
        self.packs = tuple(packs)
        self.agencies = {agency.id: agency for pack in self.packs for agency in pack.agency}

    def _table(self, office: Office, day: date, radar: bool) -> tuple[BackupTable, str] | None:
        """The table that came into force last, so that a newer one replaces an older."""
        tables = [
            (table, pack.cite(table))
            for pack in reversed(self.packs)
            for table in _applying(pack.backups, office, day)
            if table.radar == radar
        ]
        return max(tables, key=lambda cited: cited[0].in_force.start, default=None)

    def assigned(
        self, office: Office, day: date, elements: Sequence[str] = (), radar: bool = False
    ) -> Backups:
        """What the packs say; with `elements`, the partners for a drill of those."""
        cited = self._table(office, day, radar)
        if cited is None:
            return Backups(dict.fromkeys(TIERS, ()))
        table, source = cited
        rows = table.rows_for(office.id)
        rows = [row for row in rows if set(row.elements) & set(elements)] or rows
        tiers = {tier: tuple(p for row in rows for p in getattr(row, tier)) for tier in TIERS}
        note = " ".join(filter(None, [*(row.note for row in rows), table.note]))
        return Backups(tiers, source if rows else None, note, table.last_resort, len(rows) > 1)

    def backups(self, profile: Profile, day: date, elements: Sequence[str] = ()) -> Backups:
        """What the packs say, with the office's own corrections on top."""
        assigned = self.assigned(profile.office, day, elements)
        own = profile.family("backup")
        if not own:
            return assigned
        tiers = dict(assigned.tiers)
        for tier in TIERS:
            if tier in own:
                tiers[tier] = () if own[tier] == NONE else tuple(own[tier].split(";"))
        source = f"{assigned.source}, corrected" if assigned.source else "Set"
        still_used = any(assigned.tiers[tier] for tier in TIERS if tier not in own)
        note = assigned.note * still_used
        return Backups(tiers, f"{source} by the office", note, assigned.last_resort)

    def guides(
        self, office: Office, day: date, elements: Sequence[str], drill_type: DrillType | None
    ) -> list[tuple[Guide, str]]:
        return [
            (guide, pack.cite(guide))
            for pack in self.packs
            for guide in _applying(pack.guide, office, day)
            if not guide.elements or set(guide.elements) & set(elements)
            if not guide.types or drill_type in guide.types
        ]

    def readiness(self, office: Office, day: date) -> list[tuple[Guide, str]]:
        return [
            (guide, pack.cite(guide))
            for pack in self.packs
            for guide in _applying(pack.guide, office, day)
            if guide.readiness
        ]

    def message_format(self, office: Office, day: date) -> MessageFormat | None:
        formats = _applying((form for pack in self.packs for form in pack.message), office, day)
        return formats[-1] if formats else None
