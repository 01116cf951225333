"""office and region."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from drilltrack.cli import options as opt
from drilltrack.cli import terminal
from drilltrack.core.errors import Refusal
from drilltrack.core.facts import ElementSpell, Entry
from drilltrack.core.offices import Office
from drilltrack.core.procedures import TIERS, Tier
from drilltrack.service import offices, spells

app = opt.commands()
office = opt.commands("Settings, exemptions and backup partners.")
region = opt.commands("A region's settings.")
app.add_typer(office, name="office")
app.add_typer(region, name="region")

Name = Annotated[str, opt.argument("OFFICE", "An id or a name.")]
Email = Annotated[
    str | None, opt.text("--email", "ADDRESS", "Where reminders go; commas for several.")
]
_IDENTITY = ("id", "name", "kind", "region", "state", "timezone")


@office.command("list")
def list_offices(
    only: opt.Offices = None,
    regions: opt.Regions = None,
    everything: Annotated[bool, opt.flag("--all", "The whole directory, tracked or not.")] = False,
    as_of: opt.AsOf = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """The offices in the store."""
    if everything:
        rows = [_identity(each) for each in offices.directory_offices(regions or ())]
    else:
        rows = [
            {
                **_identity(profile.office),
                "since": profile.since,
                "basis": profile.basis,
                "requirements": owed,
            }
            for profile, owed, _ in offices.list_offices(
                opt.caller(db), opt.selection(only, regions, as_of)
            )
        ]
    if not terminal.as_data(output, "offices", list(rows[0]) if rows else _IDENTITY, rows):
        shown = ("id", "name", "state", "kind", "region", "since", "basis", "requirements")
        headings = ["Office", "Name", "State", "Kind", "Region", "Since", "Basis", "Rules"]
        terminal.table(headings, ([row.get(field) for field in shown] for row in rows))


@office.command()
def show(
    name: Annotated[str | None, opt.argument("[OFFICE]", "An id or a name.")] = None,
    down: Annotated[
        list[str] | None,
        opt.text("--down", "OFFICE", "Who takes over if this is down too? Repeatable."),
    ] = None,
    as_of: opt.AsOf = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """An office's settings, its backups and whom it backs up."""
    names = [part.strip() for text in down or () for part in text.replace(",", ";").split(";")]
    profile, day, (backups, backs_up), radars, takes_over = offices.show_office(
        opt.caller(db), name, as_of, names
    )
    reverse = {tier: [o for o in backs_up if backs_up[o] == tier] for tier in TIERS}
    if terminal.as_record(
        output,
        {
            **_identity(profile.office),
            "since": profile.settings.get("since"),
            "basis": profile.settings.get("basis"),
        },
        as_of=day,
        backups=backups.tiers,
        backs_up=reverse,
        radars=radars.tiers,
        takes_over=takes_over,
        settings=profile.settings,
        exemptions=[vars(exemption) for exemption in profile.exemptions],
        tracked=[vars(tracking) for tracking in profile.trackings],
    ):
        return
    unknown = (
        "None is on record: no backup table that is held lists this office on that date. Set its "
        f"own with `drilltrack office set {profile.office.id} --backup primary=OFFICE`."
    )
    nobody = f"Nobody is left. {backups.last_resort or 'Call your regional operations centre.'}"
    terminal.fields(
        {
            "Office": "{id} {name}, {state} ({kind}, {region})".format_map(
                _identity(profile.office)
            ),
            "Time zone": profile.office.timezone,
            "Tracked": "" if profile.settings else "not in this store",
            **{
                key.replace(":", " ")[:1].upper() + key.replace(":", " ")[1:]: v
                for key, v in profile.settings.items()
            },
            "Tracks": "\n".join(_spell(tracking) for tracking in profile.trackings),
            "Exempt": "\n".join(f"{_spell(each)}: {each.reason}" for each in profile.exemptions),
            "Backed up by": _tiers(backups.tiers) or unknown,
            "Source": backups.source and f"{backups.source}, as of {day}",
            "Note": backups.note,
            "Backs up": _tiers(reverse),
            "Radar backup for": _tiers(radars.tiers),
            "Takes over": takes_over is not None
            and backups.everyone()
            and (", ".join(takes_over) or nobody),
        }
    )


@office.command("set")
def set_office(
    name: Name,
    since: Annotated[str | None, opt.text("--since", "DATE", "Track from this date.")] = None,
    basis: Annotated[
        str | None, opt.text("--basis", "BASIS", "calendar, fiscal or rolling.")
    ] = None,
    target: Annotated[
        list[str] | None, opt.text("--target", "ELEMENT=MM-DD", "A season target, or =none.")
    ] = None,
    email: Email = None,
    shift: Annotated[
        list[str] | None, opt.text("--shift", "CODE=HOURS", "Such as D=07:00-15:00, or AL=off.")
    ] = None,
    backup: Annotated[
        list[str] | None, opt.text("--backup", "TIER=OFFICE", "Such as primary=OAX, or =none.")
    ] = None,
    contact: Annotated[
        list[str] | None, opt.text("--contact", "NAME=NUMBER", "Printed in backup kits.")
    ] = None,
    notify: Annotated[
        str | None, opt.text("--notify", "OFFICES", "The offices that messages go to.")
    ] = None,
    masthead: Annotated[
        str | None, opt.text("--masthead", "TEXT", "The office's name in product headers.")
    ] = None,
    reason: opt.Reason = "",
    db: opt.Db = None,
) -> None:
    """Change settings. An empty value restores the default."""
    single = {
        "since": since,
        "basis": basis,
        "email": email,
        "notify": notify,
        "masthead": masthead,
    }
    keyed = {"target": target, "shift": shift, "backup": backup, "contact": contact}
    typed = {key: text for key, text in single.items() if text is not None} | dict(_pairs(keyed))
    for setting in offices.set_office(opt.caller(db), name, typed, reason):
        terminal.say(f"{setting.name.replace(':', ' ')}: {setting.value or 'the default'}")


@office.command()
def track(
    name: Name,
    element: opt.ElementName,
    start: opt.From = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Add a discretionary or opt-in element to the office's status."""
    _print_spell("tracks", spells.track(opt.caller(db), name, element, start), output)


@office.command()
def untrack(name: Name, element: opt.ElementName, on: opt.On = None, db: opt.Db = None) -> None:
    """Stop tracking an element. The past stays as it was."""
    terminal.say(f"Not tracked from {spells.untrack(opt.caller(db), name, element, on)}.")


@office.command()
def exempt(
    name: Name,
    element: opt.ElementName,
    reason: opt.Reason,
    start: opt.From = None,
    until: Annotated[
        str | None, opt.text("--until", "DATE", "The last day. Else it has no end.")
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Excuse the office from an element."""
    _print_spell(
        "is exempt from", spells.exempt(opt.caller(db), name, element, reason, start, until), output
    )


@office.command()
def unexempt(name: Name, element: opt.ElementName, on: opt.On = None, db: opt.Db = None) -> None:
    """End an exemption. The past stays as it was."""
    terminal.say(f"Not exempt from {spells.unexempt(opt.caller(db), name, element, on)}.")


@region.command("set")
def set_region(
    name: Annotated[str, opt.argument("REGION", "Such as CR or central.")],
    email: Annotated[
        str, opt.text("--email", "ADDRESS", "Where its digest goes; commas for several.")
    ],
    db: opt.Db = None,
) -> None:
    """Set where the region's reminders go."""
    terminal.say(
        f"{offices.set_region_email(opt.caller(db), name, email)}: {email or 'no address'}"
    )


def _identity(each: Office) -> dict[str, object]:
    return {field: getattr(each, field) for field in _IDENTITY}


def _pairs(keyed: dict[str, list[str] | None]) -> Iterator[tuple[str, str]]:
    for family, texts in keyed.items():
        for text in texts or ():
            key, equals, value = text.partition("=")
            if not (equals and key.strip()):
                raise Refusal(
                    f'--{family} takes NAME=VALUE, not "{text}". See `office set --help`.'
                )
            yield f"{family}:{key}", value


def _tiers(tiers: Mapping[Tier, Sequence[str]]) -> str:
    return "; ".join(f"{', '.join(tiers[tier])} ({tier})" for tier in TIERS if tiers[tier])


def _spell(spell: ElementSpell) -> str:
    return f"{spell.element} from {spell.start}" + (f" to {spell.until}" if spell.until else "")


def _print_spell(verb: str, entry: Entry[ElementSpell], output: str) -> None:
    if not terminal.as_record(output, {"id": entry.id, "office": entry.office, **vars(entry.fact)}):
        terminal.say(f"{entry.office} {verb} {_spell(entry.fact)}.")
