"""The `office` commands."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.errors import UserError
from drilltrack.core.exercise.procedures import Backups
from drilltrack.core.facts import Duties, ElementSpan, Entry, Setting, Tracking
from drilltrack.core.offices import TIERS, Office, Tier
from drilltrack.core.settings import setting_label, setting_text
from drilltrack.service.compliance import exemptions, offices, tracking
from drilltrack.service.exercise import readiness
from drilltrack.service.people import duties
from drilltrack.service.session import opened

app = opt.commands()
office = opt.commands("Settings, exemptions and backup partners.")
app.add_typer(office, name="office")

Name = Annotated[str, opt.argument("OFFICE", "An id or a name.")]
Email = Annotated[
    str | None, opt.text("--email", "ADDRESS", "Where reminders go. Put commas between several.")
]
_IDENTITY = ("id", "name", "kind", "region", "state", "timezone")


@office.command("list")
def list_offices(
    only: opt.Offices = None,
    regions: opt.Regions = None,
    everything: Annotated[bool, opt.flag("--all", "Every NWS office, tracked or not.")] = False,
    as_of: opt.AsOf = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """List the offices in the database."""
    if everything:
        rows = [_identity(each) for each in offices.directory_offices(regions or ())]
    else:
        rows = [
            {
                **_identity(profile.office),
                "since": profile.since,
                "basis": profile.basis,
                "requirements": needed,
            }
            for profile, needed, _ in offices.list_offices(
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
    """Show an office's settings, its backups, and the offices that it backs up."""
    names = [part.strip() for text in down or () for part in text.replace(",", ";").split(";")]
    profile, day, (backups, backs_up), radars, takes_over, positions = offices.show_office(
        opt.caller(db), name, as_of, names
    )
    backs_up_by_tier = {tier: [o for o in backs_up if backs_up[o] == tier] for tier in TIERS}
    if terminal.as_record(
        output,
        {
            **_identity(profile.office),
            "since": profile.settings.get("since"),
            "basis": profile.settings.get("basis"),
        },
        as_of=day,
        backups=backups.tiers,
        backs_up=backs_up_by_tier,
        radars=radars.tiers,
        backups_source=backups.source,
        backups_note=backups.note,
        takes_over=takes_over,
        settings=profile.settings,
        duties=[vars(each) for each in positions],
        exemptions=[vars(exemption) for exemption in profile.exemptions],
        tracked=[vars(each) for each in profile.trackings],
    ):
        return
    no_backups = (
        "None is on record, because no backup table lists this office on that date. "
        f"Set one with `drilltrack office set {profile.office.id} --backup primary=OFFICE`."
    )
    terminal.fields(
        {
            "Office": "{id} {name}, {state} ({kind}, {region})".format_map(
                _identity(profile.office)
            ),
            "Time zone": profile.office.timezone,
            "Tracked": "" if profile.settings else "not in this database",
            "Settings": "\n".join(
                _setting_line(Setting(*item)) for item in profile.settings.items()
            ),
            "Duties": "\n".join(map(_duties_text, positions)),
            "Tracks": "\n".join(_span_text(each) for each in profile.trackings),
            "Exempt": "\n".join(
                f"{_span_text(each)}: {each.reason}" for each in profile.exemptions
            ),
            "Backed up by": _tiers_text(backups.tiers) or no_backups,
            "Source": backups.source,
            "Note": backups.note,
            "Backs up": _tiers_text(backs_up_by_tier),
            "Radar backup for": _tiers_text(radars.tiers),
            "Takes over": _takeover_text(takes_over, backups),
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
    blackout: Annotated[
        list[str] | None,
        opt.text("--blackout", "FIRST..LAST=REASON", "Days that `plan auto` avoids."),
    ] = None,
    notify: Annotated[
        str | None, opt.text("--notify", "OFFICES", "The offices that messages go to.")
    ] = None,
    masthead: Annotated[
        str | None, opt.text("--masthead", "TEXT", "The office's name in product headers.")
    ] = None,
    position_duties: Annotated[
        list[str] | None,
        opt.text("--duties", "POSITION=ELEMENTS", "The only elements that a position needs."),
    ] = None,
    on: Annotated[
        str | None, opt.text("--on", "DATE", "When --duties take effect. Default: today.")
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
    keyed = {
        "target": target,
        "shift": shift,
        "backup": backup,
        "contact": contact,
        "blackout": blackout,
    }
    typed = {kind: text for kind, text in single.items() if text is not None}
    for kind, options in keyed.items():
        typed |= {f"{kind}:{key}": text for key, text in _split_pairs(kind, options)}
    duty_lists = list(_split_pairs("duties", position_duties))
    if on and not duty_lists:
        raise UserError("--on applies only to --duties. Add --duties, or leave out --on.")
    with opened(opt.caller(db), "write") as session:
        settings = (
            offices.set_office(session, name, typed, reason) if typed or not duty_lists else []
        )
        changed = [duties.set_duties(session, name, *pair, on, reason) for pair in duty_lists]
    for setting in settings:
        terminal.say(_setting_line(setting))
    for entry in changed:
        terminal.say(_duties_text(entry.fact))


@office.command()
def track(
    name: Name,
    element: opt.ElementName,
    new: Annotated[bool, opt.flag("--new", "Add ELEMENT as one of the office's own.")] = False,
    cadence: Annotated[
        str | None,
        opt.text("--cadence", "CADENCE", "With --new: quarterly, semi-annual or annual (default)."),
    ] = None,
    start: opt.From = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Track an optional element, or add one of the office's own."""
    if new:
        entry = tracking.add_own_element(opt.caller(db), name, element, cadence or "annual", start)
    elif cadence:
        raise UserError("--cadence applies only to --new. Add --new, or leave out --cadence.")
    else:
        entry = tracking.track(opt.caller(db), name, element, start)
    _print_span("tracks", entry, output)


@office.command()
def untrack(name: Name, element: opt.ElementName, on: opt.On = None, db: opt.Db = None) -> None:
    """Stop tracking an element. Past results do not change."""
    terminal.say(f"No longer tracked as of {tracking.untrack(opt.caller(db), name, element, on)}.")


@office.command()
def exempt(
    name: Name,
    element: opt.ElementName,
    reason: opt.Reason,
    start: opt.From = None,
    until: opt.Until = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Exempt the office from an element."""
    _print_span(
        "is exempt from",
        exemptions.exempt(opt.caller(db), name, element, reason, start, until),
        output,
    )


@office.command()
def unexempt(name: Name, element: opt.ElementName, on: opt.On = None, db: opt.Db = None) -> None:
    """End an exemption. Past results do not change."""
    terminal.say(
        f"No longer exempt as of {exemptions.unexempt(opt.caller(db), name, element, on)}."
    )


@office.command("readiness")
def show_readiness(
    name: Annotated[str | None, opt.argument("[OFFICE]", "An id or a name.")] = None,
    confirm: Annotated[
        list[int] | None, opt.text("--confirm", "NUMBER", "Confirm this item. Repeatable.")
    ] = None,
    on: Annotated[
        str | None, opt.text("--on", "DATE", "When it was checked. Default: today.")
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Show the backup readiness checklist, and when each item was last confirmed."""
    if confirm:
        readiness.confirm(opt.caller(db), name, confirm, on)
    items = readiness.checklist(opt.caller(db), name)
    if not terminal.as_data(
        output, "items", readiness.ReadinessItem._fields, (item._asdict() for item in items)
    ):
        terminal.table(
            ["Item", "What", "Last confirmed"],
            ([item.number, item.text, item.confirmed or "never"] for item in items),
            empty="None of the rule packs has a readiness checklist for this office.",
        )


def _identity(each: Office) -> dict[str, object]:
    return {field: getattr(each, field) for field in _IDENTITY}


def _split_pairs(flag: str, options: list[str] | None) -> Iterator[tuple[str, str]]:
    """Split each NAME=VALUE that was given for a repeatable flag."""
    for text in options or ():
        key, equals, value = text.partition("=")
        if not (equals and key.strip()):
            raise UserError(f'--{flag} takes NAME=VALUE, not "{text}". See `office set --help`.')
        yield key, value


def _setting_line(setting: Setting) -> str:
    return f"{setting_label(setting.name)}: {setting_text(setting) or 'the default'}"


def _takeover_text(takes_over: Sequence[str] | None, backups: Backups) -> str:
    if takes_over is None or not backups.everyone():
        return ""
    last_resort = backups.last_resort or "Call your regional operations center."
    return ", ".join(takes_over) or f"No one is left. {last_resort}"


def _duties_text(fact: Duties) -> str:
    needed = "every element" if fact.elements is None else ", ".join(fact.elements) or "nothing"
    return f"{fact.position} needs {needed} from {fact.start}"


def _tiers_text(tiers: Mapping[Tier, Sequence[str]]) -> str:
    return "; ".join(f"{', '.join(tiers[tier])} ({tier})" for tier in TIERS if tiers[tier])


def _span_text(fact: ElementSpan) -> str:
    element = fact.element
    if isinstance(fact, Tracking) and fact.name:
        element = f"{fact.name} ({element}, {fact.cadence})"
    return f"{element} from {fact.start}" + (f" to {fact.until}" if fact.until else "")


def _print_span(verb: str, entry: Entry[ElementSpan], output: str) -> None:
    if not terminal.as_record(output, {"id": entry.id, "office": entry.office, **vars(entry.fact)}):
        terminal.say(f"{entry.office} {verb} {_span_text(entry.fact)}.")
