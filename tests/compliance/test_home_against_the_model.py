"""Home is never all clear against the rules, and its status is the one that the region sees."""

import random
from datetime import date
from pathlib import Path

import pytest

from drilltrack.web.app import create_app
from tests.compliance.naive import DAY
from tests.compliance.test_against_a_naive_model import NAMES, TODAY, History
from tests.support import PASSWORD, flat
from tests.web.visitor import Visitor

WORDS = {
    "not-compliant": "Not compliant",
    "in-progress": "In progress",
    "partial": "Partially compliant",
    "compliant": "Compliant",
    "nothing-due": "Nothing due",
    "without-rules": "Without rules",
}


def schedule(cli, history):
    """Schedule a few drills of every kind. Return the days of those that are open to everyone."""
    rng, for_everyone = history.rng, []
    for _ in range(rng.randrange(4)):
        first = history.day(date(2026, 1, 1), date(2027, 1, 20))
        last = first + rng.choice([0, 5, 45]) * DAY
        who = rng.choice(["", "", "--again", f"--people '{rng.choice(NAMES)}'"])
        until = f"--until {last}" if last > first else ""
        added = cli.json(f"plan add tornado --office SEW --date {first} {until} {who}")
        if ending := rng.choice([None, None, None, "close", "cancel"]):
            cli(f"plan {ending} {added['id']} --reason x")
        elif "--people" not in who:
            for_everyone.append((first, last))
    return for_everyone


def reasons_to_act(model, drills, target, today):
    """What docs/rules.md says must keep Home from being all clear."""
    rule, state = model.rule_on(today), model.state(today)
    if state == "exempt":
        return set()
    reasons = {state} & {"overdue", "due-soon"}
    people = model.people(rule, today)
    if people and people.behind:
        reasons.add("someone is behind")
    if model.basis != "rolling":
        start, end = model.period(rule, today)
        targets = [date(year, *target) for year in (start.year, end.year)]
        is_past_target = any(max(start, rule.first) <= day < today for day in targets)
        if state == "open" and model.due(rule, today) == end and is_past_target:
            reasons.add("past its target")
        has_passed = any(max(start, rule.first) <= first and last < today for first, last in drills)
        if has_passed and people and people.needs and not people.is_held:
            reasons.add("someone is late")
    return reasons


@pytest.mark.parametrize("seed", range(12))
def test_home_agrees_with_the_rules_and_with_the_region(cli, seed):
    history = History(cli, random.Random(seed))
    model, rng = history.model, history.rng
    drills, target = schedule(cli, history), (rng.randrange(1, 13), 10)
    cli(f"office set SEW --target tornado={target[0]:02}-10")
    cli("user add west --role region --region WR --password-stdin", input=PASSWORD)
    region = Visitor(create_app(cli.database, Path()))
    region.sign_in("west")
    for model.basis in ("calendar", "fiscal", "rolling"):
        cli(f"office set SEW --basis {model.basis}")
        for today in (history.day(history.since), history.day(date(2026, 1, 1)), TODAY):
            home = region.page(f"/offices/SEW?as_of={today}")
            year, status = home.h1.contents[0], flat(home.select_one("#status").text)
            number = int(year[-4:])
            days = (date(number, 1, 1), date(number, 12, 31))
            if model.basis == "fiscal":
                days = (date(number - 1, 10, 1), date(number, 9, 30))
            assert days[0] <= today <= days[1]
            assert status.partition(" (")[0] == WORDS[model.status(*days, today)]
            theirs = region.page(f"/regions/WR?period={year}&as_of={today}")
            row = next(each for each in theirs.select("tr:has(.status)") if "SEW" in each.th.text)
            assert flat(row.select_one(".status").text) == status

            reasons = reasons_to_act(model, drills, target, today)
            to_do = " ".join(flat(each.text) for each in home.select(".to-do li"))
            assert bool(to_do) != bool(home.select("#all-clear"))
            if reasons:
                assert "Tornado" in to_do, reasons
            if "someone is behind" in reasons:
                behind = model.people(model.rule_on(today), today).behind
                assert {name for name in NAMES if name in to_do} >= behind
            if "overdue" in reasons:
                assert "Overdue" in to_do
