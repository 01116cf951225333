"""The `export` commands."""

import os
from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.text import count

app = opt.commands()
export = opt.commands("Export the workbook, calendars, a CSV file or a bundle.")
app.add_typer(export, name="export")

Out = Annotated[str, opt.text("--out", "PATH", "Where to save the export.")]


@export.command()
def xlsx(
    out: Out,
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    period: opt.Period = None,
    db: opt.Db = None,
) -> None:
    """Export the compliance workbook for one day, or for a year or quarter with --period."""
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
    """Export one calendar, or a folder with a calendar for each office and region.

    --out is treated as a folder if that folder exists or if the path ends in a slash.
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
    """Export the drills as a CSV file that `import` can read back."""
    from drilltrack.service.reporting.exports import export_csv

    drills = export_csv(opt.caller(db), opt.selection(office, region, as_of), opt.path(out))
    terminal.line(f"Wrote {count(drills, 'drill')} to {out}")


@export.command()
def bundle(
    out: Out, office: opt.Offices = None, region: opt.Regions = None, db: opt.Db = None
) -> None:
    """Export every record, for the region to import into its database."""
    from drilltrack.service.exchange.bundles import export_bundle

    written = export_bundle(opt.caller(db), opt.selection(office, region), opt.path(out))
    offices = count(len(written.offices), "office")
    terminal.line(f"Wrote {count(len(written.records), 'record')} from {offices} to {out}")
