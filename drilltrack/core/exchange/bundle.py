"""A bundle: some offices' records with all their revisions, for import into another database."""

from typing import NamedTuple

from drilltrack.core.exchange.revisions import Revision

FORMAT_NAME = "drilltrack-bundle"


class BundledRecord(NamedTuple):
    office: str
    number: int
    #: The uid of the record that this one belongs to, which comes earlier in the bundle.
    parent: str | None
    #: The uid of the first revision is also the uid of the record.
    revisions: list[Revision]


class Bundle(NamedTuple):
    written_at: str
    #: For each office, the time up to which the writer's data was complete, or None if it had
    #: none. That is earlier than `written_at` when a region passes on what an office sent it.
    as_of: dict[str, str | None]
    #: A fingerprint of each rule pack in the database that wrote the bundle.
    packs: dict[str, str]
    records: list[BundledRecord]
    #: The content of each attachment, by checksum.
    files: dict[str, bytes]

    @property
    def offices(self) -> list[str]:
        return sorted({record.office for record in self.records})
