from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drilltrack.core.errors import UserError
from drilltrack.core.names import name_key, read_name, read_names
from drilltrack.core.text import escape_formula, unescape_formula


@pytest.mark.parametrize(
    "spelling", ["Park, Lee", "lee park", "Lee  Park", "LEE\xa0PARK", "Lee Pаrk"]
)
def test_spellings_of_one_person(spelling):
    assert name_key(read_name(spelling)) == name_key("Lee Park")


@pytest.mark.parametrize(
    ("text", "people"),
    [
        ("Ana Muñoz, Lee Park", "Ana Muñoz|Lee Park"),
        ("Mun\u0303oz, Ana; Park, Lee", "Ana Muñoz|Lee Park"),
        ("Park, Lee", "Lee Park"),
        ("Van Dyke, Mary Ann", "Mary Ann Van Dyke"),
        ("King, Jr., Martin", "Martin King Jr."),
        ("Martin King, Jr., Lee Park", "Martin King Jr.|Lee Park"),
        ("J.R. Vance; Iv Petrov; Sr. Maria Cho", "J.R. Vance|Iv Petrov|Sr. Maria Cho"),
        ("Vance, J.R.", "J.R. Vance"),
        ("Vance, JR", "JR Vance"),
        ("King, Martin Jr.", "Martin King Jr."),
        ("Ana, Lee, Sam", "Ana|Lee|Sam"),
        ("Sam O’Neil and Lee Park\nlee park", "Sam O'Neil|Lee Park"),
        ("Нена Ватево", "Нена Ватево"),
        (" ; ", ""),
    ],
)
def test_a_list_is_split_into_people(text, people):
    assert "|".join(read_names(text)) == people


@pytest.mark.parametrize(("typed", "stored"), [("J.R. Vance", "Vance J.R."), ("JR Cho", "Cho JR")])
def test_a_name_that_format_1_reordered_is_still_that_person(typed, stored):
    assert name_key(typed) == name_key(stored)


def test_an_ambiguous_list_is_refused_unless_the_staff_list_settles_it():
    with pytest.raises(UserError, match="could be 2 or 4 people"):
        read_names("Park, Lee, Tran, Kira")
    assert read_names("Park, Lee, Tran, Kira", {"lee park", "kira tran"}) == (
        "Lee Park",
        "Kira Tran",
    )
    assert read_names("Sam, Lee Park", {"lee park"}) == ("Sam", "Lee Park")


@given(st.text() | st.text("ab Jr.,;&/'\n\x0b\u200b"))
def test_any_list_is_refused_or_reads_back_from_its_own_result(text):
    with suppress(UserError):
        people = read_names(text)
        assert all(people)
        assert read_names(";".join(people)) == people


@given(st.text("'=+-@a "))
def test_the_formula_guard_is_reversible(text):
    assert unescape_formula(escape_formula(text)) == text
    assert not escape_formula(text).startswith(("=", "+", "-", "@"))
