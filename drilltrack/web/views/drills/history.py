"""Looking back: drills, imports, conflicts and the audit trail."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar
from urllib.parse import urlencode

from flask import Blueprint, g, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.compliance.profile import PERIOD_SETTINGS
from drilltrack.core.errors import NotFound, UserError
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
from drilltrack.web.plumbing import access
from drilltrack.web.plumbing.audit import trail
from drilltrack.web.views.compliance.settings import may_change_periods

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
        found, error = history.search_drills(access.caller(), office, search), None
    except UserError as caught:
        found, error = [], caught
    offered = choices(access.caller(), office)
    return forms.office_page(
        "drills/history.html", error, page=_paged(found), search=search, choices=offered
    )


@pages.get("/imports")
@pages.get("/offices/<office>/imports")
@access.manages
def imports(office: str | None = None) -> ResponseReturnValue:
    return forms.office_page(
        "exchange/imports.html", page=_paged(_own_imports(access.caller(), office))
    )


@pages.route("/imports/<int:number>/undo", methods=["GET", "POST"])
@pages.route("/offices/<office>/imports/<int:number>/undo", methods=["GET", "POST"])
@access.manages
def undo_import(number: int, office: str | None = None) -> ResponseReturnValue:
    def take_back(session: Session) -> tuple[Import, int]:
        own = _own_imports(session, office)
        if not any(each.id == number and may_undo for each, _, may_undo in own):
            raise NotFound("There is no such import that you may undo.")
        return undo.undo_import(session, number)

    def act(session: Session) -> Done:
        undone, records = take_back(session)
        line = f"Undid the import of {undone.file}, which changes {count(records, 'record')}."
        # Undoing a bundle may take its office away.
        return Done(url_for(".imports", office=office if undone.kind == "sheet" else None), [line])

    if request.method == "POST":
        return forms.submit(act, forms.error_page)
    chosen, records = dry_run(access.caller(), take_back)
    return forms.office_page("exchange/undo.html", chosen=chosen, records=records)


@pages.route("/conflicts", methods=["GET", "POST"])
@pages.route("/offices/<office>/conflicts", methods=["GET", "POST"])
@access.manages
def conflicts(office: str | None = None) -> ResponseReturnValue:
    own = [each.id for each in g.site.offices if g.user.merges(each) and office in (None, each.id)]

    def show(error: UserError | None) -> str:
        found = list_conflicts(access.caller(), Selection(own)) if own else []
        return forms.office_page("exchange/conflicts.html", error, conflicts=found)

    def act(session: Session) -> Done:
        record = forms.typed("record")
        if record.partition("-")[0] not in own:
            raise UserError("That record is not yours to settle.")
        entry = settle_conflict(session, record, use_other="other" in request.form)
        if entry.fact.identity in PERIOD_SETTINGS and not may_change_periods(
            settings_page(session, entry.office)
        ):
            raise UserError("An office's start and basis are for its region to settle.")
        return Done(url_for(".conflicts", office=office), [f"{entry.id} is settled."])

    return forms.form_page(show, act)


@pages.get("/offices/<office>/audit")
@access.manages
def audit(office: str) -> ResponseReturnValue:
    histories, log = history.audit_trail(access.caller(), Selection([office]))
    # The store's own log names other offices' accounts.
    lines = trail(histories, log if g.user.role == "admin" else ())
    return forms.office_page("drills/audit.html", page=_paged(lines))


def _own_imports(who: Caller | Session, office: str | None) -> list[tuple[Import, list[str], bool]]:
    """Each that touches the user's offices, with those offices and whether they may undo it."""
    places, own = directory().offices, []
    for each, offices in undo.imports_with_offices(who):
        seen = [o for o in offices if g.user.reads(places[o])]
        has_right = g.user.merges if each.kind == "bundle" else g.user.writes
        # A region's import may have moved the start, which is not the office's to move back.
        is_theirs = g.user.role != "manager" or each.kind == "sheet" or each.by == g.user.name
        if office in seen if office else seen or g.user.role == "admin":
            may_undo = is_theirs and not each.undone and all(has_right(places[o]) for o in offices)
            own.append((each, seen, may_undo))
    return own


def _paged(rows: Sequence[T]) -> Paged[T]:
    def link(start: int) -> str:
        return f"{request.path}?{urlencode({**request.args.to_dict(), 'skip': start})}"

    skip = max(0, request.args.get("skip", 0, type=int))
    end = skip + PAGE_LENGTH
    newer = link(max(0, skip - PAGE_LENGTH)) if skip else None
    return Paged(rows[skip:end], len(rows), newer, link(end) if end < len(rows) else None)
