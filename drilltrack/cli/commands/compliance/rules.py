"""The `rules` commands."""

from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.cli.plumbing.out_option import with_out
from drilltrack.core.compliance.rules import Pack
from drilltrack.core.text import count
from drilltrack.readers.formats.files import MAX_PACK, read_file
from drilltrack.service.compliance import packs
from drilltrack.writers.text.labels import needed

app = opt.commands()
rules = opt.commands("Manage the rule packs that say what offices must drill.")
app.add_typer(rules, name="rules")

PackId = Annotated[str, opt.argument("PACK", "The pack's id, such as southern.")]
_RULE_FIELDS = (
    "level",
    "cadence",
    "regions",
    "kinds",
    "offices",
    "in_force_from",
    "in_force_until",
    "opt_in",
    "target",
    "follow_ups",
)


@rules.command("list")
def list_rules(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """List each pack's rules, with citations and revision dates."""
    pack_list = packs.list_packs(opt.caller(db), opt.selection(office, region, as_of))
    rows = (
        {"pack": pack.id, "revised": pack.revised, "element": element, "source": pack.cite(rule)}
        | {field: getattr(rule, field) for field in _RULE_FIELDS}
        for pack in pack_list.packs
        for rule in pack.rule
        for element in rule.elements
    )
    columns = ("pack", "revised", "element", "source", *_RULE_FIELDS)
    summaries = [_pack_fields(pack) for pack in pack_list.packs]
    if terminal.as_data(output, "rules", columns, rows, packs=summaries):
        return
    for pack in pack_list.packs:
        added = ", added to this database" if pack.id in pack_list.own else ""
        terminal.say(f"{pack.id}: {pack.directive} ({pack.revision}{added}). {pack.note}")
        terminal.table(
            ["Section", "Elements", "Offices", "Requirement"],
            (
                [
                    rule.section,
                    ", ".join(rule.elements),
                    " ".join((*rule.regions, *rule.kinds, *rule.offices)) or "all",
                    needed(rule),
                ]
                for rule in pack.rule
            ),
        )
        terminal.say()


@rules.command()
def elements(
    office: Annotated[
        str | None, opt.text("--office", "OFFICE", "Leave out other offices' own elements.")
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """List every element that can be drilled, with its other names."""
    known = packs.list_elements(opt.caller(db), office)
    if terminal.as_data(output, "elements", ("id", "name", "group", "aliases"), map(vars, known)):
        return
    rows = ([element.id, "; ".join((element.name, *element.aliases))] for element in known)
    terminal.table(["Element", "Also called"], rows)


@rules.command()
@with_out
def show(pack: PackId, db: opt.Db = None) -> None:
    """Print a pack's TOML, which you can use as a starting point for your own."""
    terminal.document(packs.pack_text(opt.caller(db), pack))


@rules.command()
def check(file: opt.File, output: opt.Format = "table", db: opt.Db = None) -> None:
    """Check a pack without adding it."""
    pack = packs.check_pack(opt.caller(db), read_file(opt.path(file), MAX_PACK))
    _print_pack("is valid", pack, output)


@rules.command()
def add(file: opt.File, output: opt.Format = "table", db: opt.Db = None) -> None:
    """Add a pack to the database. It replaces any pack with the same id."""
    pack = packs.add_pack(opt.caller(db), read_file(opt.path(file), MAX_PACK))
    _print_pack("was added", pack, output)


@rules.command()
def remove(pack: PackId, db: opt.Db = None) -> None:
    """Remove a pack that you added. If it replaced a built-in pack, that one applies again."""
    packs.remove_pack(opt.caller(db), pack)
    terminal.say(f"Removed the pack {pack}.")


def _pack_fields(pack: Pack) -> dict[str, object]:
    return {field: getattr(pack, field) for field in ("id", "title", "directive", "revised")}


def _print_pack(state: str, pack: Pack, output: str) -> None:
    if not terminal.as_record(output, _pack_fields(pack)):
        contents = f"{count(len(pack.rule), 'rule')}, {count(len(pack.element), 'element')}"
        terminal.say(f"The pack {pack.id} ({pack.revision}) {state}: {contents}.")
