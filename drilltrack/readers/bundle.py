"""Read a bundle, trusting nothing in it."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import AfterValidator, Base64Bytes, BaseModel, ConfigDict, Field, ValidationError

from drilltrack.core import facts
from drilltrack.core.errors import UserError
from drilltrack.core.exchange.bundle import FORMAT_NAME, Bundle, BundledRecord
from drilltrack.core.exchange.format_1 import upgraded_drill, upgraded_people
from drilltrack.core.exchange.revisions import FORMAT, Revision, Stamp
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import EARLIEST, LATEST
from drilltrack.core.text import one_line
from drilltrack.readers.formats.files import MAX_ATTACHMENT, MAX_BUNDLE, Upload, check_size, decode

FactT = TypeVar("FactT")
KindT = TypeVar("KindT")

_VERSION_1 = re.compile(r'"version"\s*:\s*1\b')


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
    listed: facts.Drill | None = None
    withdraws: list[Uid] = []
    format: Literal[1, 2] = 1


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
    version: Literal[1, 2]
    written_at: Moment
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
        raise _refusal(upload.name, text, error) from None
    records = [
        BundledRecord(
            record.office,
            record.number,
            record.parent,
            [
                Revision(
                    r.uid,
                    tuple(r.parents),
                    Stamp(r.at, r.by, r.reason, r.store, r.breadth),
                    r.fact,
                    r.listed,
                    tuple(r.withdraws),
                    r.format,
                )
                for r in record.revisions
            ],
        )
        for record in parsed.records
    ]
    bundle = Bundle(parsed.written_at, parsed.packs, records, parsed.files)
    if problem := next(_tolerated_problems(bundle), None):
        raise unsound(upload.name, problem)
    if parsed.version == 1:
        _upgrade(records)
    return bundle


def _with_participants(text: str) -> str:
    """Version 1 has a bare name where later ones have a participant. Damage is left to be found."""
    if not _VERSION_1.search(text):
        return text

    def upgraded(node: dict[str, Any]) -> dict[str, Any]:
        if isinstance(node.get("people"), list):
            node["people"] = [{"name": name} for name in node["people"]]
        return node

    with suppress(ValueError, RecursionError):
        return json.dumps(json.loads(text, object_hook=upgraded))
    return text


def _upgrade(records: list[BundledRecord]) -> None:
    people: dict[str, list[list[Revision]]] = {}
    for record in records:
        if isinstance(record.revisions[0].fact, facts.Drill):
            record.revisions[:] = upgraded_drill(record.revisions, {})
        elif isinstance(record.revisions[0].fact, facts.Person):
            people.setdefault(record.office, []).append(record.revisions)
    for tenures in people.values():
        for revisions, upgraded in zip(tenures, list(upgraded_people(tenures)), strict=True):
            revisions[:] = upgraded


def unsound(name: str, problem: str) -> UserError:
    return UserError(
        f"{name} is not a sound bundle: {one_line(problem)}. Nothing was imported. Ask for it "
        "to be exported again."
    )


def _refusal(name: str, text: str, error: ValidationError) -> UserError:
    try:
        outer = json.loads(text)
    except (ValueError, RecursionError):
        return unsound(name, "it is cut short, or is not JSON")
    if not isinstance(outer, dict) or outer.get("format") != FORMAT_NAME:
        return UserError(f"{name} is not a bundle.", NextStep("Write one", Task.EXPORT_BUNDLE))
    if isinstance(outer.get("version"), int) and outer["version"] > FORMAT:
        return UserError(
            f"{name} was written by a newer drilltrack. Upgrade this one to import it."
        )
    detail = error.errors()[0]
    return unsound(name, f"{'.'.join(map(str, detail['loc']))}: {detail['msg']}")


def _tolerated_problems(bundle: Bundle) -> Iterator[str]:
    for checksum, content in bundle.files.items():
        if hashlib.sha256(content).hexdigest() != checksum or len(content) > MAX_ATTACHMENT:
            yield "an attachment fails its checksum, or is over the size limit"
    owners: dict[str, tuple[str, str]] = {}
    settings: set[tuple[str, object]] = set()
    for record in bundle.records:
        first = record.revisions[0].fact
        label = f"{record.office}'s {first.kind} {record.number}"
        possible = [(record.office, kind) for kind in facts.PARENT_KINDS.get(first.kind, ())]
        if (record.parent or possible) and owners.get(record.parent or "") not in possible:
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
            if not _is_sound_step(revision, own):
                yield f"{label} has a listing or an undoing that makes no sense"
            own.add(revision.uid)
            owners[revision.uid] = record.office, first.kind
            fact = revision.fact
            if (
                isinstance(fact, facts.Attachment)
                and fact.sha256
                and fact.sha256 not in bundle.files
            ):
                yield f"{label} lacks its file"
    for office in bundle.offices:
        if not settings >= {(office, "since"), (office, "basis")}:
            yield f"{office} has no start date or basis"


def _is_sound_step(revision: Revision, earlier: set[str]) -> bool:
    fact, listed, withdraws = revision.fact, revision.listed, revision.withdraws
    if revision.is_by_hand:
        return True
    if not isinstance(fact, facts.Drill):
        return False
    if listed:
        return listed.live and not withdraws and (bool(revision.parents) or listed == fact)
    return bool(revision.parents) and earlier.issuperset(withdraws)
