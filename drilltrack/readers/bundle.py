"""Read a bundle, trusting nothing in it."""

import hashlib
import json
import re
from collections.abc import Iterator
from datetime import date, datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import AfterValidator, Base64Bytes, BaseModel, ConfigDict, Field, ValidationError

from drilltrack.core import facts
from drilltrack.core.bundle import FORMAT, VERSION, Bundle, BundledRecord
from drilltrack.core.errors import Refusal
from drilltrack.core.periods import EARLIEST, LATEST
from drilltrack.core.profile import CLOCK_TIME, check_setting
from drilltrack.core.revisions import Revision, Stamp
from drilltrack.core.text import one_line
from drilltrack.readers.files import MAX_ATTACHMENT, MAX_BUNDLE, Upload, check_size, decode

FactT = TypeVar("FactT")
KindT = TypeVar("KindT")


def _real_moment(text: str) -> str:
    if not EARLIEST <= datetime.fromisoformat(text).date() <= LATEST:
        raise ValueError("the time is out of range")
    return text


Uid = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
Count = Annotated[int, Field(ge=0, le=1_000_000_000)]
Moment = Annotated[
    str, Field(pattern=r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$"), AfterValidator(_real_moment)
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


class _Record(_Strict, Generic[KindT, FactT]):
    kind: KindT
    office: str
    number: Count
    parent: Uid | None
    revisions: Annotated[list[_Revision[FactT]], Field(min_length=1, max_length=10_000)]


class _Bundle(_Strict):
    """Some offices' records with every revision. Written by `drilltrack export bundle`."""

    model_config = ConfigDict(title="Bundle")

    format: Literal["drilltrack-bundle"]
    version: Literal[1]
    written_at: Moment
    packs: dict[str, str]
    records: list[
        Annotated[
            _Record[Literal["setting"], facts.Setting]
            | _Record[Literal["tracking"], facts.Tracking]
            | _Record[Literal["exemption"], facts.Exemption]
            | _Record[Literal["person"], facts.Person]
            | _Record[Literal["drill"], facts.Drill]
            | _Record[Literal["plan"], facts.Plan]
            | _Record[Literal["action"], facts.Action]
            | _Record[Literal["attachment"], facts.Attachment]
            | _Record[Literal["cue"], facts.Cue],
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
        parsed = _Bundle.model_validate_json(text)
    except ValidationError as error:
        raise _refusal(upload.name, text, error) from None
    records = [
        BundledRecord(
            record.office,
            record.number,
            record.parent,
            [
                Revision(
                    r.uid, tuple(r.parents), Stamp(r.at, r.by, r.reason, r.store, r.breadth), r.fact
                )
                for r in record.revisions
            ],
        )
        for record in parsed.records
    ]
    bundle = Bundle(parsed.written_at, parsed.packs, records, parsed.files)
    if flaw := next(_flaws(bundle), None):
        raise _unsound(upload.name, flaw)
    return bundle


def _unsound(name: str, flaw: str) -> Refusal:
    return Refusal(
        f"{name} is not a sound bundle: {one_line(flaw)}. Nothing was imported. Ask for it to be "
        "exported again."
    )


def _refusal(name: str, text: str, error: ValidationError) -> Refusal:
    try:
        outer = json.loads(text)
    except (ValueError, RecursionError):
        return _unsound(name, "it is cut short, or is not JSON")
    if not isinstance(outer, dict) or outer.get("format") != FORMAT:
        return Refusal(f"{name} is not a bundle. `drilltrack export bundle` writes one.")
    if isinstance(outer.get("version"), int) and outer["version"] > VERSION:
        return Refusal(f"{name} was written by a newer drilltrack. Upgrade this one to import it.")
    detail = error.errors()[0]
    return _unsound(name, f"{'.'.join(map(str, detail['loc']))}: {detail['msg']}")


def _flaws(bundle: Bundle) -> Iterator[str]:
    for checksum, content in bundle.files.items():
        if hashlib.sha256(content).hexdigest() != checksum or len(content) > MAX_ATTACHMENT:
            yield "an attachment fails its checksum, or is over the size limit"
    owners: dict[str, tuple[str, str]] = {}
    settings: set[tuple[str, object]] = set()
    for record in bundle.records:
        first = record.revisions[0].fact
        label = f"{record.office}'s {first.kind} {record.number}"
        parent_kind = facts.PARENT_KINDS.get(first.kind)
        if owners.get(record.parent or "") != (parent_kind and (record.office, parent_kind)):
            yield f"{label} does not follow the record that it belongs to"
        if isinstance(first, facts.Setting):
            if (record.office, first.name) in settings:
                yield f"{label} is there twice"
            settings.add((record.office, first.name))
        own: set[str] = set()
        for revision in record.revisions:
            if revision.uid in owners or not own.issuperset(revision.parents):
                yield f"{label} has a revision that is repeated or out of order"
            if isinstance(first, facts.Setting) and revision.fact.identity != first.name:
                yield f"{label} changes its name"
            own.add(revision.uid)
            owners[revision.uid] = record.office, first.kind
            yield from (f"{label} {flaw}" for flaw in _fact_flaws(revision.fact, bundle))
    for office in bundle.offices:
        if not settings >= {(office, "since"), (office, "basis")}:
            yield f"{office} has no start date or basis"


def _fact_flaws(fact: facts.Fact, bundle: Bundle) -> Iterator[str]:
    for name, value in vars(fact).items():
        # A spell that is ended on its first day runs until the day before.
        if isinstance(value, date) and not EARLIEST.year - 1 <= value.year <= LATEST.year:
            yield f"has the impossible date {value}"
        if name in ("time", "actual") and value is not None and not re.fullmatch(CLOCK_TIME, value):
            yield f'has the impossible time "{value}"'
        if name == "elements" and not 0 < len(value) == len(set(value)):
            yield "has no elements, or repeats one"
    if isinstance(fact, facts.Attachment) and fact.sha256 and fact.sha256 not in bundle.files:
        yield "lacks its file"
    if isinstance(fact, facts.Setting):
        try:
            check_setting(fact)
        except Refusal as refusal:
            yield f"is unusable: {str(refusal).rstrip('.')}"
