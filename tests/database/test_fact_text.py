"""A fact's stored text, compared with Python's own JSON reader and with the form in a bundle."""

import json
from dataclasses import fields

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drilltrack.core.codec import to_plain
from drilltrack.core.facts import FACT_TYPES, Participant, Posting
from drilltrack.database.errors import DamagedDatabase
from drilltrack.database.fact_text import dump, load


def with_any_fields(cls):
    return st.builds(cls, **{field.name: ... for field in fields(cls)}) | st.builds(cls)


for nested_type in (Participant, Posting):
    st.register_type_strategy(nested_type, with_any_fields(nested_type))


@pytest.mark.parametrize("kind", FACT_TYPES)
@settings(max_examples=30)
@given(st.data())
def test_every_fact_comes_back_whole(kind, data):
    fact = data.draw(with_any_fields(FACT_TYPES[kind]))
    assert json.loads(dump(fact)) == to_plain(fact)
    assert load(kind, dump(fact)) == fact
    assert hash(load(kind, dump(fact))) == hash(fact)


def test_a_name_alone_is_a_participant_as_in_format_1():
    text = (
        '{"date":"2026-01-05","elements":["flood"],"people":["Ana",{"name":"Lee","person":"a1"}]}'
    )
    assert load("drill", text).people == (Participant("Ana"), Participant("Lee", "a1"))


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("drill", '{"elements":["flood"]}', "date"),
        ("drill", '{"date":"2026-02-30","elements":["flood"]}', "date"),
        ("drill", '{"date":0,"elements":["flood"]}', "date"),
        ("drill", '{"date":"2026-01-05","elements":"flood"}', "elements"),
        ("drill", '{"date":"2026-01-05","elements":["flood"],"viod":true}', "viod"),
        ("drill", '{"date":"2026-01', "JSON"),
        ("dril", "{}", "not a kind of record"),
    ],
)
def test_a_damaged_fact_is_refused_with_the_cause(kind, text, cause):
    with pytest.raises(DamagedDatabase, match=cause):
        load(kind, text)
