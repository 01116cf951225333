"""Services that list, check, add and remove rule packs."""

from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.compliance.rules import Element, Pack, Rule
from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.readers.formats.files import Upload, decode
from drilltrack.readers.values.dates import read_date
from drilltrack.rulebook import loader
from drilltrack.service.compliance.tracking import warn_of_name_clashes
from drilltrack.service.session import Caller, Selection, Session, opened, writes


class PackList(NamedTuple):
    packs: list[Pack]
    #: The ids of the packs that were added to this database, including replacements for built-ins.
    own: set[str]


def list_packs(caller: Caller, selection: Selection) -> PackList:
    """Return the packs, with only the rules that apply to the selected offices and date."""
    added, directory = _added_packs(caller), loader.directory()
    offices = [directory.office(name) for name in selection.offices]
    regions = {directory.region(name).id for name in selection.regions}
    offices += [office for office in directory.offices.values() if office.region in regions]
    day = read_date(selection.as_of) if selection.as_of else None

    def applies(rule: Rule) -> bool:
        in_force = day is None or rule.in_force.contains(day)
        return in_force and (not offices or any(map(rule.applies_to, offices)))

    is_filtered = bool(offices or day)
    packs = []
    for pack in loader.rulebook(added).packs:
        rules = tuple(filter(applies, pack.rule))
        if rules or not is_filtered:
            packs.append(replace(pack, rule=rules))
    return PackList(packs, set(added))


def list_elements(caller: Caller, office: str | None) -> list[Element]:
    """Return the packs' elements, and then the own elements of one office or of every office."""
    if not (office or caller.database.exists()):
        return list(loader.rulebook({}).elements.values())
    with opened(caller, "read") as session:
        if office:
            return session.rulebook.elements_for(session.office(office).id)
        return list(session.rulebook.elements.values())


def pack_text(caller: Caller, pack_id: str) -> str:
    texts = loader.pack_texts(_added_packs(caller))
    if pack_id not in texts:
        raise NotFound(f'There is no pack "{pack_id}". The packs are {", ".join(texts)}.')
    return texts[pack_id]


def check_pack(caller: Caller, upload: Upload) -> Pack:
    from drilltrack.rulebook import checker

    return checker.check_pack(_read_text(upload), upload.name, _added_packs(caller))


@writes
def add_pack(session: Session, upload: Upload) -> Pack:
    from drilltrack.rulebook import checker

    text = _read_text(upload)
    pack = checker.check_pack(text, upload.name, session.meta.packs())
    if any(other.id == pack.id for other in session.rulebook.packs):
        session.warn(
            f'This replaces the pack "{pack.id}". The new rules also apply to past periods.'
        )
    session.meta.put_pack(pack.id, text)
    warn_of_name_clashes(session, session.tracked, {element.id for element in pack.element})
    session.note(f"Added the rule pack {pack.id} ({pack.revision})")
    return pack


@writes
def remove_pack(session: Session, pack_id: str) -> None:
    """Remove an added pack. If it replaced a built-in pack, the built-in one applies again."""
    from drilltrack.rulebook import checker

    added = session.meta.packs()
    if added.pop(pack_id, None) is None:
        raise NotFound(
            f'No pack "{pack_id}" has been added to this database.',
            NextStep("List the packs", Task.LIST_PACKS),
        )
    for other, element in checker.undefined_elements(loader.rulebook(added)):
        raise UserError(
            f'The pack "{other}" needs {element} from this one. Remove "{other}" first.'
        )
    session.meta.put_pack(pack_id, None)
    session.note(f"Removed the rule pack {pack_id}")


def _added_packs(caller: Caller) -> dict[str, str]:
    """Return the TOML of each added pack by id.

    This works without a database, so that users can read and check packs before they create one.
    """
    if not caller.database.exists():
        return {}
    with opened(caller, "read") as session:
        return session.meta.packs()


def _read_text(upload: Upload) -> str:
    return decode(upload).replace("\r\n", "\n").replace("\r", "\n")
