"""Files that are attached to a drill or a plan."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.facts import Attachment, Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.text import one_line, required
from drilltrack.readers.formats.files import MAX_ATTACHMENT, Upload, check_size, read_file
from drilltrack.service.session import Caller, Session, reads, writes
from drilltrack.writers.files import write_files


def read_attachments(paths: Sequence[str]) -> list[Upload]:
    return [read_file(Path(path), MAX_ATTACHMENT) for path in paths]


def attach(
    session: Session, owner: Entry[Drill] | Entry[Plan], uploads: Sequence[Upload], reason: str = ""
) -> int:
    """Attach the files that are not attached yet, and return how many those were."""
    attached = {e.fact for e in session.journal.children(Attachment, owner.key)}
    before = len(attached)
    for name, content in uploads:
        session.check_not_purged(owner)
        check_size(name, len(content), MAX_ATTACHMENT)
        attachment = Attachment(file_name(name), len(content), hashlib.sha256(content).hexdigest())
        if attachment not in attached:
            attached.add(attachment)
            session.meta.put_file(attachment.sha256, content)
            session.add(owner.office, attachment, owner, reason)
    return len(attached) - before


def files_of(session: Session, owner: Entry[Drill] | Entry[Plan]) -> list[Entry[Attachment]]:
    return [file for file in session.journal.children(Attachment, owner.key) if file.fact.live]


@reads
def fetch_attachment(session: Session, attachment_id: str) -> Upload:
    entry = session.find(Attachment, attachment_id)
    if entry.fact.removed:
        raise NotFound(f"{entry.id} has been removed or purged. An older backup may still have it.")
    content = session.meta.file(entry.fact.sha256)
    if content is None or hashlib.sha256(content).hexdigest() != entry.fact.sha256:
        raise UserError(
            f"The file {entry.id} is damaged: its checksum is wrong.",
            NextStep("Check the database", Task.CHECK_DATABASE),
        )
    return Upload(file_name(entry.fact.name), content)


def save_attachment(caller: Caller, attachment_id: str, out: Path | None) -> Path:
    name, content = fetch_attachment(caller, attachment_id)
    # Whoever uploaded the file chose its name, so that name must not overwrite anything.
    if out is None and Path(name).exists():
        raise UserError(f"{name} already exists here.", retry_with("Choose another name", "--out"))
    write_files({out or Path(name): content})
    return out or Path(name)


@writes
def remove_attachment(session: Session, attachment_id: str, reason: str) -> Entry[Attachment]:
    entry = session.find(Attachment, attachment_id)
    return session.revise(
        entry, replace(entry.fact, removed=True), required(reason, "The reason", "reason")
    )


def file_name(name: str) -> str:
    """Return a safe file name with no folder in it. A browser or a bundle may send a whole path."""
    base_name = one_line(name).replace("\\", "/").rpartition("/")[2]
    return base_name.replace(":", "_").lstrip(".")[-200:] or "attachment"
