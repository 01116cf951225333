"""Reading and validating a bundle. Nothing in the file is trusted."""

import hashlib
import json
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import AfterValidator, Base64Bytes, BaseModel, ConfigDict, Field, ValidationError

from drilltrack.core import facts
from drilltrack.core.errors import UserError
from drilltrack.core.exchange.bundle import FORMAT_NAME, Bundle, BundledRecord
from drilltrack.core.exchange.format_1 import upgrade_drill, upgrade_people
from drilltrack.core.exchange.revisions import FORMAT, Revision, Stamp
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import EARLIEST, LATEST
from drilltrack.core.text import one_line
from drilltrack.readers.formats.files import MAX_ATTACHMENT, MAX_BUNDLE, Upload, check_size, decode

FactT = TypeVar("FactT")
KindT = TypeVar("KindT")

_VERSION_1 = re.compile(r'"version"\s*:\s*1\b')


def _check_time(text: str) -> str:
    if not EARLIEST <= datetime.fromisoformat(text).date() <= LATEST:
        raise ValueError("the time is out of range")
    return text


Uid = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
Count = Annotated[int, Field(ge=0, le=1_000_000_000)]
Moment = Annotated[
    str, Field(pattern=r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$"), AfterValidator(_check_time)
]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class _Revision(_Strict, Generic[FactT]):
    uid: Uid
    parents: list[Uid]
    at: Moment
    by: str
    reason: str
    store: Uid
    breadth: Count
    fact: FactT
    listed: facts.Drill | None = None
    withdraws: list[Uid] = []
    format: Literal[1, 2, 3] = 1
    from_export: bool = False


class _Record(_Strict, Generic[KindT, FactT]):
    kind: KindT
    office: str
    number: Count
    parent: Uid | None
    revisions: Annotated[list[_Revision[FactT]], Field(min_length=1, max_length=10_000)]


class _Bundle(_Strict):
    """Some offices' records with all their revisions. `drilltrack export bundle` writes this."""

    model_config = ConfigDict(title="Bundle")

    format: Literal["drilltrack-bundle"]
    version: Literal[1, 2, 3]
    written_at: Moment
    as_of: dict[str, Moment | None] = {}
    packs: dict[str, str]
    records: list[
        Annotated[
            _Record[Literal["setting"], facts.Setting]
            | _Record[Literal["tracking"], facts.Tracking]
            | _Record[Literal["exemption"], facts.Exemption]
            | _Record[Literal["duties"], facts.Duties]
            | _Record[Literal["person"], facts.Person]
            | _Record[Literal["excusal"], facts.Excusal]
            | _Record[Literal["drill"], facts.Drill]
            | _Record[Literal["plan"], facts.Plan]
            | _Record[Literal["action"], facts.Action]
            | _Record[Literal["attachment"], facts.Attachment]
            | _Record[Literal["cue"], facts.Cue]
            | _Record[Literal["debrief"], facts.Debrief]
            | _Record[Literal["confirmation"], facts.Confirmation],
            Field(discriminator="kind"),
        ]
    ]
    files: dict[str, Base64Bytes]


def bundle_schema() -> dict[str, Any]:
    return _Bundle.model_json_schema()


def read_bundle(upload: Upload) -> Bundle:
    check_size(upload.name, len(upload.content), MAX_BUNDLE)
    text = decode(upload)
    try:
        parsed = _Bundle.model_validate_json(_with_participants(text))
    except ValidationError as error:
        raise _explain_failure(upload.name, text, error) from None
    records = [
        BundledRecord(r.office, r.number, r.parent, list(map(_to_revision, r.revisions)))
        for r in parsed.records
    ]
    as_of = _inferred_as_of(records, parsed.written_at) | parsed.as_of
    bundle = Bundle(parsed.written_at, as_of, parsed.packs, records, parsed.files)
    if problem := next(_problems(bundle), None):
        raise invalid_bundle(upload.name, problem)
    if parsed.version == 1:
        _upgrade(records)
    return bundle


def _inferred_as_of(records: list[BundledRecord], written_at: str) -> dict[str, str | None]:
    """Return how recent each office's data is, for a bundle from before format 3 said so."""
    stamps: dict[str, list[Stamp]] = {}
    for record in records:
        stamps.setdefault(record.office, []).extend(r.stamp for r in record.revisions)
    as_of: dict[str, str | None] = {}
    for office, changes in stamps.items():
        # A database that tracked fewer offices than the bundle has is probably not its writer.
        passed_on = (stamp.at for stamp in changes if stamp.breadth < len(stamps))
        as_of[office] = max(passed_on, default=written_at)
    return as_of


def _to_revision(parsed: _Revision[Any]) -> Revision:
    return Revision(
        parsed.uid,
        tuple(parsed.parents),
        Stamp(parsed.at, parsed.by, parsed.reason, parsed.store, parsed.breadth),
        parsed.fact,
        parsed.listed,
        tuple(parsed.withdraws),
        parsed.format,
        parsed.from_export,
    )


def _with_participants(text: str) -> str:
    """Convert the plain names of a version 1 bundle into participants.

    Text that is not valid JSON is returned unchanged, for validation to report.
    """
    if not _VERSION_1.search(text):
        return text

    def wrap_names(node: dict[str, Any]) -> dict[str, Any]:
        if isinstance(node.get("people"), list):
            node["people"] = [{"name": name} for name in node["people"]]
        return node

    with suppress(ValueError, RecursionError):
        return json.dumps(json.loads(text, object_hook=wrap_names))
    return text


def _upgrade(records: list[BundledRecord]) -> None:
    """Upgrade the records of a version 1 bundle, in place."""
    people: dict[str, list[list[Revision]]] = {}
    for record in records:
        if isinstance(record.revisions[0].fact, facts.Drill):
            record.revisions[:] = upgrade_drill(record.revisions, {})
        elif isinstance(record.revisions[0].fact, facts.Person):
            people.setdefault(record.office, []).append(record.revisions)
    for tenures in people.values():
        for revisions, upgraded in zip(tenures, list(upgrade_people(tenures)), strict=True):
            revisions[:] = upgraded


def invalid_bundle(name: str, problem: str) -> UserError:
    return UserError(
        f"{name} is not a valid bundle: {one_line(problem)}. Nothing was imported. Ask for it "
        "to be exported again.",
        field="file",
    )


def _explain_failure(name: str, text: str, error: ValidationError) -> UserError:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        return invalid_bundle(name, "it is incomplete or is not JSON")
    if not isinstance(document, dict) or document.get("format") != FORMAT_NAME:
        return UserError(
            f"{name} is not a bundle.", NextStep("Export one", Task.EXPORT_BUNDLE), field="file"
        )
    if isinstance(document.get("version"), int) and document["version"] > FORMAT:
        return UserError(
            f"{name} was written by a newer drilltrack. Upgrade drilltrack to import it.",
            field="file",
        )
    detail = error.errors()[0]
    return invalid_bundle(name, f"{'.'.join(map(str, detail['loc']))}: {detail['msg']}")


def _problems(bundle: Bundle) -> Iterator[str]:
    """Yield each way in which the bundle is inconsistent with itself."""
    for checksum, content in bundle.files.items():
        if hashlib.sha256(content).hexdigest() != checksum or len(content) > MAX_ATTACHMENT:
            yield "an attachment fails its checksum, or is over the size limit"
    yield from _record_problems(bundle)


def _record_problems(bundle: Bundle) -> Iterator[str]:
    # The office and kind of every revision so far, by uid.
    seen: dict[str, tuple[str, str]] = {}
    settings: set[tuple[str, object]] = set()
    for record in bundle.records:
        first = record.revisions[0].fact
        label = f"{record.office}'s {first.kind} {record.number}"
        if not _has_valid_parent(record, seen):
            yield f"{label} does not come after the record that it belongs to"
        if isinstance(first, facts.Setting):
            if (record.office, first.name) in settings:
                yield f"{label} appears twice"
            settings.add((record.office, first.name))
        for problem in _revision_problems(record, seen, bundle.files):
            yield f"{label} {problem}"
        seen.update({revision.uid: (record.office, first.kind) for revision in record.revisions})
    for office in bundle.offices:
        if not settings >= {(office, "since"), (office, "basis")}:
            yield f"{office} has no start date or year basis"


def _has_valid_parent(record: BundledRecord, seen: Mapping[str, tuple[str, str]]) -> bool:
    """Return whether the record has an earlier parent of the right kind, or correctly has none."""
    parent_kinds = facts.PARENT_KINDS.get(record.revisions[0].fact.kind, ())
    if not record.parent:
        return not parent_kinds
    return seen.get(record.parent) in [(record.office, kind) for kind in parent_kinds]


def _revision_problems(
    record: BundledRecord, other_uids: Container[str], files: Container[str]
) -> Iterator[str]:
    first = record.revisions[0].fact
    earlier: set[str] = set()
    for revision in record.revisions:
        fact = revision.fact
        is_repeated = revision.uid in earlier or revision.uid in other_uids
        if is_repeated or not earlier.issuperset(revision.parents):
            yield "has a revision that is repeated or out of order"
        if isinstance(first, facts.Setting) and fact.identity != first.name:
            yield "changes its name"
        if not (revision.is_manual or _is_valid_sheet_or_undo(revision, earlier)):
            yield "has an invalid revision from a sheet or an undo"
        if isinstance(fact, facts.Attachment) and fact.sha256 and fact.sha256 not in files:
            yield "is missing its file"
        earlier.add(revision.uid)


def _is_valid_sheet_or_undo(revision: Revision, earlier: set[str]) -> bool:
    if not isinstance(revision.fact, facts.Drill):
        return False
    if revision.listed and revision.listed.void:
        return False
    if revision.withdraws:
        return bool(revision.parents) and earlier.issuperset(revision.withdraws)
    # A drill's first revision has nothing to be merged with, so it must equal the row.
    return bool(revision.parents) or revision.listed == revision.fact
