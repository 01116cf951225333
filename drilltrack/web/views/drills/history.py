"""The lists of past drills, imports and conflicts, and the audit trail."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar
from urllib.parse import urlencode

from flask import Blueprint, g, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.settings import PERIOD_SETTINGS
from drilltrack.core.text import count
from drilltrack.database.imports import Import
from drilltrack.rulebook.loader import directory
from drilltrack.service.compliance.pages import settings_page
from drilltrack.service.drills import history
from drilltrack.service.drills.pages import choices
from drilltrack.service.exchange import undo
from drilltrack.service.exchange.conflicts import list_conflicts, settle_conflict
from drilltrack.service.session import Caller, Selection, Session, dry_run
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.drills import SearchForm
from drilltrack.web.forms.exchange import ConflictForm
from drilltrack.web.plumbing import access
from drilltrack.web.views.compliance.settings import may_change_periods
from drilltrack.writers.text.audit import audit_lines, is_about_another_office
from drilltrack.writers.text.record_text import RecordText

T = TypeVar("T")

pages = Blueprint("history", __name__)

PAGE_LENGTH = 100


class Paged(NamedTuple, Generic[T]):
    rows: Sequence[T]
    total: int
    newer: str | None
    older: str | None


@pages.get("/offices/<office>/history")
@access.reads_office
def drills(office: str) -> ResponseReturnValue:
    search = history.Search(*(request.args.get(name, "") for name in history.Search._fields))
    try:
        found, error = history.search_by_drill(access.caller(), office, search), None
    except UserError as caught:
        found, error = [], caught
    offered = choices(access.caller(), office)
    return forms.office_page(
        "drills/history.html",
        error,
        page=_paged(found),
        search=search,
        choices=offered,
        form=SearchForm(offered, search),
    )


@pages.get("/imports")
@pages.get("/offices/<office>/imports")
@access.manages
def imports(office: str | None = None) -> ResponseReturnValue:
    return forms.office_page(
        "exchange/imports.html", page=_paged(_visible_imports(access.caller(), office))
    )


@pages.route("/imports/<int:number>/undo", methods=["GET", "POST"])
@pages.route("/offices/<office>/imports/<int:number>/undo", methods=["GET", "POST"])
@access.manages
def undo_import(number: int, office: str | None = None) -> ResponseReturnValue:
    def undo_it(session: Session) -> tuple[Import, int]:
        allowed = _visible_imports(session, office)
        if not any(each.id == number and may_undo for each, _, may_undo in allowed):
            raise NotFound("There is no such import that you can undo.")
        return undo.undo_import(session, number)

    def act(session: Session) -> Done:
        undone, records = undo_it(session)
        line = f"Undid the import of {undone.file}, which changed {count(records, 'record')}."
        # Undoing a bundle can remove its office, so go back to the list for all offices.
        return Done(url_for(".imports", office=office if undone.kind == "sheet" else None), [line])

    if request.method == "POST":
        return forms.submit(act, forms.error_page)
    chosen, records = dry_run(access.caller(), undo_it)
    return forms.office_page("exchange/undo.html", chosen=chosen, records=records)


@pages.route("/conflicts", methods=["GET", "POST"])
@pages.route("/offices/<office>/conflicts", methods=["GET", "POST"])
@access.manages
def conflicts(office: str | None = None) -> ResponseReturnValue:
    allowed = [
        each.id for each in g.site.offices if g.user.merges(each) and office in (None, each.id)
    ]

    def show(error: UserError | None) -> str:
        found = list_conflicts(access.caller(), Selection(allowed)) if allowed else []
        return forms.office_page("exchange/conflicts.html", error, conflicts=found)

    def act(session: Session) -> Done:
        form = ConflictForm()
        record = form.record.text
        if record.partition("-")[0] not in allowed:
            raise UserError("You cannot settle conflicts for that office.")
        entry = settle_conflict(session, record, use_other=form.other.data)
        if entry.fact.identity in PERIOD_SETTINGS and not may_change_periods(
            settings_page(session, entry.office)
        ):
            raise UserError("Only the region can change an office's start date or year basis.")
        return Done(url_for(".conflicts", office=office), [f"Settled the conflict in {entry.id}."])

    return forms.form_page(show, act)


@pages.get("/offices/<office>/audit")
@access.manages
def audit(office: str) -> ResponseReturnValue:
    histories, log = history.audit_trail(access.caller(), Selection([office]))
    # Only an admin sees the database's own log, since it names other offices' accounts.
    if g.user.role != "admin":
        log = []
    log = [line for line in log if not is_about_another_office(line.what, office)]
    lines = audit_lines(histories, log, RecordText(g.site.rulebook.names_of))
    return forms.office_page("drills/audit.html", page=_paged(lines[::-1]))


def _visible_imports(
    who: Caller | Session, office: str | None
) -> list[tuple[Import, list[str], bool]]:
    """Return each import that the user can see, its offices, and whether they can undo it."""
    result = []
    for each, offices in undo.imports_with_offices(who):
        readable = [o for o in offices if g.user.reads(directory().offices[o])]
        is_visible = office in readable if office else (readable or g.user.role == "admin")
        if is_visible:
            result.append((each, readable, _can_undo(each, offices)))
    return result


def _can_undo(chosen: Import, offices: Sequence[str]) -> bool:
    is_bundle = chosen.kind == "bundle"
    # A region's bundle may have moved the start date, which a manager must not move back.
    is_someone_elses = is_bundle and g.user.role == "manager" and chosen.by != g.user.name
    if chosen.undone or is_someone_elses:
        return False
    has_right = g.user.merges if is_bundle else g.user.writes
    return all(has_right(directory().offices[office]) for office in offices)


def _paged(rows: Sequence[T]) -> Paged[T]:
    def link(start: int) -> str:
        return f"{request.path}?{urlencode({**request.args.to_dict(), 'skip': start})}"

    skip = max(0, request.args.get("skip", 0, type=int))
    end = skip + PAGE_LENGTH
    newer = link(max(0, skip - PAGE_LENGTH)) if skip else None
    return Paged(rows[skip:end], len(rows), newer, link(end) if end < len(rows) else None)
