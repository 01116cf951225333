"""The `export` commands."""

import os
from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.text import count

app = opt.commands()
export = opt.commands("Write the workbook, calendars, a CSV or a bundle.")
app.add_typer(export, name="export")

Out = Annotated[str, opt.text("--out", "PATH", "Where to write.")]


@export.command()
def xlsx(
    out: Out,
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    period: opt.Period = None,
    db: opt.Db = None,
) -> None:
    """The compliance workbook: of one day, or with --period of a year or quarter."""
    from drilltrack.service.reporting.exports import export_workbook

    export_workbook(opt.caller(db), opt.selection(office, region, as_of), opt.path(out), period)
    terminal.line(f"Wrote {out}")


@export.command()
def ics(
    out: Out,
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    db: opt.Db = None,
) -> None:
    """A calendar, or a folder with one for each office and region.

    --out is a folder if it is one already, or ends in a slash.
    """
    from drilltrack.service.planning.calendars import export_calendar

    target = opt.path(out)
    as_folder = out.endswith(("/", "\\")) or os.path.isdir(target)  # noqa: PTH112
    paths = export_calendar(opt.caller(db), opt.selection(office, region, as_of), target, as_folder)
    if as_folder:
        terminal.line(f"Wrote {count(len(paths), 'calendar')} in {out}")
    else:
        terminal.line(f"Wrote {out}")


@export.command()
def csv(
    out: Out,
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    db: opt.Db = None,
) -> None:
    """The drills, as a CSV that `import` reads back."""
    from drilltrack.service.reporting.exports import export_csv

    drills = export_csv(opt.caller(db), opt.selection(office, region, as_of), opt.path(out))
    terminal.line(f"Wrote {count(drills, 'drill')} to {out}")


@export.command()
def bundle(
    out: Out, office: opt.Offices = None, region: opt.Regions = None, db: opt.Db = None
) -> None:
    """Every record, for the region to import into its store."""
    from drilltrack.service.exchange.bundles import export_bundle

    written = export_bundle(opt.caller(db), opt.selection(office, region), opt.path(out))
    offices = count(len(written.offices), "office")
    terminal.line(f"Wrote {count(len(written.records), 'record')} of {offices} to {out}")
