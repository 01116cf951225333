"""The parts of a rule pack that say how to run a drill. They never change a status."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple, TypeVar

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.rules import Pack, Scoped
from drilltrack.core.facts import DrillType
from drilltrack.core.offices import TIERS, Office, Tier
from drilltrack.core.settings import NONE

Stage = Literal["start", "assume", "resume"]

#: The {placeholders} that a pack may use in a guide, and in a message format.
GUIDE_FIELDS = ("office", "partner", "issued_by")
MESSAGE_FIELDS = (
    "office",
    "office_short",
    "partner",
    "partner_short",
    "sender",
    "sender_short",
    "sender_id",
    "sender_masthead",
    "to",
)


@dataclass(frozen=True)
class Agency:
    """A backup partner that is not in the office directory."""

    id: str
    name: str
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class BackupRow:
    """One office's backups. If `elements` is set, the row applies only to drills of those."""

    office: str
    primary: tuple[str, ...] = ()
    secondary: tuple[str, ...] = ()
    tertiary: tuple[str, ...] = ()
    elements: tuple[str, ...] = ()
    note: str = ""

    def partners(self, tier: Tier) -> tuple[str, ...]:
        partners: tuple[str, ...] = getattr(self, tier)
        return partners


@dataclass(frozen=True, kw_only=True)
class BackupTable(Scoped):
    """Who backs up whom. If `radar` is set, each row lists the radars that its office backs up."""

    rows: tuple[BackupRow, ...]
    radar: bool = False
    #: Offices back each other up, so a row implies its reverse.
    paired: bool = False
    note: str = ""
    last_resort: str = ""

    def rows_for(self, office: str) -> list[BackupRow]:
        """Return the office's rows. In a paired table, infer one if the office has none."""
        rows = [row for row in self.rows if row.office == office]
        if rows or not self.paired:
            return rows
        return self._reversed_rows(office)

    def _reversed_rows(self, office: str) -> list[BackupRow]:
        """Return a row made from the rows that list `office` as a backup, if there are any."""
        tiers: dict[Tier, list[str]] = {tier: [] for tier in TIERS}
        notes = ["Inferred: the directive lists this pair in the other direction."]
        for row in self.rows:
            listed_in = [tier for tier in TIERS if office in row.partners(tier)]
            for tier in listed_in:
                tiers[tier].append(row.office)
            if listed_in and row.note:
                notes.append(row.note)
        if not any(tiers.values()):
            return []
        primary, secondary, tertiary = map(tuple, tiers.values())
        return [BackupRow(office, primary, secondary, tertiary, note=" ".join(notes))]


@dataclass(frozen=True, kw_only=True)
class Guide(Scoped):
    """A section of a drill kit. It applies to the elements and types listed, or else to all."""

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
    """The body of the message for one stage of a backup, and which office sends it."""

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
    #: Text that goes before the offices on the TO line, unless the message is to ALL.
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
    #: Each partner has its own share of the work, so none can substitute for another.
    divided: bool = False

    @property
    def grounds(self) -> str:
        """Return the source and the note, which should be shown wherever the backups are."""
        return f"{self.source}. {self.note}".strip() if self.source else self.note

    def everyone(self) -> list[str]:
        return [partner for tier in TIERS for partner in self.tiers[tier]]

    def tier_of(self, partner: str) -> Tier | None:
        return next((tier for tier in TIERS if partner in self.tiers[tier]), None)

    def takes_over(self, down: Collection[str]) -> tuple[str, ...]:
        """Return who takes over if the offices in `down` are out: the first tier with any left."""
        if self.divided and set(down) & set(self.everyone()):
            return ()
        for tier in TIERS:
            available = tuple(partner for partner in self.tiers[tier] if partner not in down)
            if available:
                return available
        return ()


S = TypeVar("S", bound=Scoped)


def _applicable(parts: Iterable[S], office: Office, day: date) -> list[S]:
    return [part for part in parts if part.applies_to(office) and part.in_force.contains(day)]


class Procedures:
    """Looks up the backups, guides and message format that the rule packs give an office."""

    def __init__(self, packs: Iterable[WholePack]) -> None:
        self.packs = tuple(packs)
        self.agencies = {agency.id: agency for pack in self.packs for agency in pack.agency}

    def _newest_table(
        self, office: Office, day: date, radar: bool
    ) -> tuple[BackupTable, str] | None:
        """Return the table that took effect last, and its citation. Newer replaces older."""
        tables = [
            (table, pack.cite(table))
            for pack in reversed(self.packs)
            for table in _applicable(pack.backups, office, day)
            if table.radar == radar
        ]
        return max(tables, key=lambda cited: cited[0].in_force.start, default=None)

    def assigned(
        self, office: Office, day: date, elements: Sequence[str] = (), radar: bool = False
    ) -> Backups:
        """Return the backups that the packs assign, for a drill of `elements` if any are given."""
        cited = self._newest_table(office, day, radar)
        if cited is None:
            return Backups(dict.fromkeys(TIERS, ()))
        table, source = cited
        rows = table.rows_for(office.id)
        rows = [row for row in rows if set(row.elements) & set(elements)] or rows
        tiers = {
            tier: tuple(partner for row in rows for partner in row.partners(tier)) for tier in TIERS
        }
        notes = [*(row.note for row in rows), table.note]
        return Backups(
            tiers,
            source=source if rows else None,
            note=" ".join(filter(None, notes)),
            last_resort=table.last_resort,
            divided=len(rows) > 1,
        )

    def backups(self, profile: Profile, day: date, elements: Sequence[str] = ()) -> Backups:
        """Return the backups that the packs assign, with the office's own corrections applied."""
        assigned = self.assigned(profile.office, day, elements)
        corrections = profile.family("backup")
        if not corrections:
            return assigned
        tiers = dict(assigned.tiers)
        for tier in TIERS:
            if tier in corrections:
                partners = corrections[tier]
                tiers[tier] = () if partners == NONE else tuple(partners.split(";"))
        if assigned.source:
            source = f"{assigned.source}, corrected by the office"
        else:
            source = "Set by the office"
        # The table's note matters only while some tier still comes from the table.
        uses_table = any(assigned.tiers[tier] for tier in TIERS if tier not in corrections)
        return Backups(tiers, source, assigned.note if uses_table else "", assigned.last_resort)

    def guides(
        self, office: Office, day: date, elements: Sequence[str], drill_type: DrillType | None
    ) -> list[tuple[Guide, str]]:
        """Return the guides for a drill, each with its citation."""
        return [
            (guide, pack.cite(guide))
            for pack in self.packs
            for guide in _applicable(pack.guide, office, day)
            if not guide.elements or set(guide.elements) & set(elements)
            if not guide.types or drill_type in guide.types
        ]

    def readiness(self, office: Office, day: date) -> list[tuple[Guide, str]]:
        """Return the office's readiness checklists, each with its citation."""
        return [
            (guide, pack.cite(guide))
            for pack in self.packs
            for guide in _applicable(pack.guide, office, day)
            if guide.readiness
        ]

    def message_format(self, office: Office, day: date) -> MessageFormat | None:
        formats = _applicable((form for pack in self.packs for form in pack.message), office, day)
        return formats[-1] if formats else None
