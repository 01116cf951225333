"""Write a bundle, as schemas/bundle.schema.json describes it."""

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
            "revisions": list(map(_revision, record.revisions)),
        }
        for record in bundle.records
    ]
    document = {
        "format": FORMAT_NAME,
        "version": FORMAT,
        "written_at": bundle.written_at,
        "packs": bundle.packs,
        "records": records,
        "files": {sha: base64.b64encode(content).decode() for sha, content in bundle.files.items()},
    }
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


def _revision(revision: Revision) -> dict[str, object]:
    uid, parents, stamp, fact, listed, withdraws, made_in = revision
    return (
        {"uid": uid, "parents": parents, **stamp._asdict(), "format": made_in}
        | {"fact": to_plain(fact)}
        | ({"listed": to_plain(listed)} if listed else {})
        | ({"withdraws": withdraws} if withdraws else {})
    )
