"""A bundle: some offices' records with every revision, on their way to another store."""

from typing import NamedTuple

from drilltrack.core.exchange.revisions import Revision

FORMAT_NAME = "drilltrack-bundle"


class BundledRecord(NamedTuple):
    office: str
    number: int
    #: The uid of the drill or plan that the record belongs to. That record comes earlier.
    parent: str | None
    #: The first is the one whose uid names the record.
    revisions: list[Revision]


class Bundle(NamedTuple):
    written_at: str
    #: A fingerprint of each rule pack of the store that wrote it.
    packs: dict[str, str]
    records: list[BundledRecord]
    #: Attachments, by checksum.
    files: dict[str, bytes]

    @property
    def offices(self) -> list[str]:
        return sorted({record.office for record in self.records})
