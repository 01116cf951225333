"""Writing a bundle in the format that schemas/bundle.schema.json describes."""

import base64
import json

from drilltrack.core.codec import to_plain
from drilltrack.core.exchange.bundle import FORMAT_NAME, Bundle
from drilltrack.core.exchange.revisions import FORMAT, Revision


def bundle_bytes(bundle: Bundle) -> bytes:
    records = [
        {
            "kind": record.revisions[0].fact.kind,
            "office": record.office,
            "number": record.number,
            "parent": record.parent,
            "revisions": list(map(_revision_json, record.revisions)),
        }
        for record in bundle.records
    ]
    document = {
        "format": FORMAT_NAME,
        "version": FORMAT,
        "written_at": bundle.written_at,
        "as_of": bundle.as_of,
        "packs": bundle.packs,
        "records": records,
        "files": {sha: base64.b64encode(content).decode() for sha, content in bundle.files.items()},
    }
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


def _revision_json(revision: Revision) -> dict[str, object]:
    fields = {
        "uid": revision.uid,
        "parents": revision.parents,
        **revision.stamp._asdict(),
        "format": revision.format,
        "fact": to_plain(revision.fact),
    }
    if revision.listed:
        fields["listed"] = to_plain(revision.listed)
    if revision.from_export:
        fields["from_export"] = True
    if revision.withdraws:
        fields["withdraws"] = revision.withdraws
    return fields
