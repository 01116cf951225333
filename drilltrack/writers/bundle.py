"""Write a bundle, as schemas/bundle.schema.json describes it."""

import base64
import json

from drilltrack.core.bundle import FORMAT, VERSION, Bundle
from drilltrack.core.codec import to_plain


def bundle_bytes(bundle: Bundle) -> bytes:
    records = [
        {
            "kind": record.revisions[0].fact.kind,
            "office": record.office,
            "number": record.number,
            "parent": record.parent,
            "revisions": [
                {"uid": uid, "parents": parents, **stamp._asdict(), "fact": to_plain(fact)}
                for uid, parents, stamp, fact in record.revisions
            ],
        }
        for record in bundle.records
    ]
    document = {
        "format": FORMAT,
        "version": VERSION,
        "written_at": bundle.written_at,
        "packs": bundle.packs,
        "records": records,
        "files": {sha: base64.b64encode(content).decode() for sha, content in bundle.files.items()},
    }
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()
