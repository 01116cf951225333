"""The lists in `lexicon.toml`, and how they are found in a cell."""

import re
import tomllib

import pytest

from drilltrack.readers.lexicon import Phrases, fragment_regex, phrases, vocabulary, word_regex
from drilltrack.readers.values.status import cancellation_hint, is_leave_note, is_not_applicable
from tests.support import ROOT, guesses, write

READERS = ROOT / "drilltrack/readers"


def test_every_list_is_used():
    code = "".join(path.read_text("utf-8") for path in READERS.rglob("*.py"))
    text = (READERS / "lexicon.toml").read_text("utf-8")
    sections = tomllib.loads(text)
    names = [f"{section}.{key}" for section, lists in sections.items() for key in lists]
    includes = re.findall(r'"\+([\w.-]+)"', text)
    assert [name for name in names if name not in code and name not in includes] == []


def test_a_list_includes_another_in_order():
    person = phrases("log_headings.exact.person").keys
    assert vocabulary("roster.headings")["person"] == (*person, "staff", "names", "people")


def test_the_shorter_of_two_headings_is_the_better():
    assert Phrases(["start (date)"]).keys == ("start", "startdate")


def test_only_a_fragment_is_found_inside_a_word():
    assert fragment_regex("log_headings.offices").search("NWSOffice")
    assert not word_regex("log_headings.offices").search("NWSOffice")
    assert word_regex("log_headings.offices").search("NWS Office")


@pytest.mark.parametrize(
    ("entry", "text", "is_found"),
    [
        ("called off", "It was CALLED-OFF.", True),
        ("called off", "recalled officers", False),
        ("did not attend", "Didn’t attend", True),
        ("rained/snowed out", "snowed out", True),
        ("not (yet) held", "not held", True),
        ("not (yet) held", "not yet held", True),
        ("(the) whole staff", "whole staff", True),
        ("postpon*", "postponement", True),
        ("postpone", "postponement", False),
    ],
)
def test_the_shorthands(entry, text, is_found):
    assert Phrases([entry]).found_in(text) == is_found


@pytest.mark.parametrize("entry", ["Called off", "called-off", "not (yet held", "(yet)", ""])
def test_a_badly_written_entry_is_named(entry):
    with pytest.raises(ValueError, match=r"lexicon\.toml: .* is not written as"):
        Phrases([entry])


@pytest.mark.parametrize(
    "note",
    [
        "called-off",
        "Called_off",
        "not-held",
        "rained-out",
        "on-hold",
        "put-off until June",
        "not-done",
        "no-drill",
        "in-progress",
        "wasn’t held",
    ],
)
def test_punctuation_does_not_hide_a_phrase(note):
    assert cancellation_hint(note) == "not-held"


@pytest.mark.parametrize("note", ["called-off", "did-not-attend"])
def test_a_hyphenated_note_is_asked_about(staffed, note):
    write("log.csv", f"Date,Drill,Name,Notes\n3/2/26,Flood,Lee Park,{note}\n")
    assert guesses(staffed.refuses("import log.csv --office DMX"))[1] == f"{note}=not-held"


def test_leave_notes_and_cells_that_do_not_apply():
    leave = ["mil leave", "Military-leave", "parental leave", "deployed", "on detail", "TDY"]
    not_applicable = ["N/A", "n/a", "NA", "not applicable", "Exempt (hydro)"]
    cells = [*leave, *not_applicable, "#N/A", "Nancy", "detailed review", "X", ""]
    assert list(filter(is_leave_note, cells)) == leave
    assert list(filter(is_not_applicable, cells)) == not_applicable
