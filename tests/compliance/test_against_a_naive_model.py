"""Compares every view of a random office with a model that goes through the days one by one."""

import random
from collections import Counter
from datetime import date
from pathlib import Path

import pytest

from drilltrack.web.app import create_app
from tests.compliance.naive import DAY, NO_END, Office, Person, Rule, each_day, months_after
from tests.support import PASSWORD, everyone_drills, flat, office_report
from tests.web.visitor import Visitor

TODAY = date(2026, 12, 20)
CADENCES = {"annual": 12, "semi-annual": 6, "quarterly": 3}
NAMES = ["Ana Cho", "Ben Tran", "Kira Desai", "Lee Park", "Sam Novak"]
REPORTING_PERIODS = {
    "2025": (date(2025, 1, 1), date(2025, 12, 31)),
    "2026": (date(2026, 1, 1), date(2026, 12, 31)),
    "FY2026": (date(2025, 10, 1), date(2026, 9, 30)),
    "2026-H1": (date(2026, 1, 1), date(2026, 6, 30)),
    "2025-Q4": (date(2025, 10, 1), date(2025, 12, 31)),
}


class History:
    """Enters random facts about SEW, and keeps the model's copy of them."""

    def __init__(self, cli, rng):
        self.cli, self.rng = cli, rng
        self.since = date(2024, 6, 1) + rng.randrange(330) * DAY
        cli(f"init --office SEW --office PQR --since {self.since}")
        self.model = Office("calendar", self.add_rules(), set(), set(), {})
        for name in NAMES:
            self.add_person(name)
        for _ in range(rng.randrange(1, 12)):
            self.log()
        if rng.random() < 0.3:
            first = self.day()
            last = first + rng.randrange(200) * DAY
            cli(f"office exempt SEW tornado --reason x --from {first} --until {last}")
            self.model.exempt = set(each_day(first, last))

    def day(self, first=date(2024, 10, 1), last=TODAY):
        """A random day. Bugs are most likely around the end of a quarter, or 60 days before it."""
        days = each_day(first, last)
        starts = [day for day in days if day.day == 1 and day.month % 3 == 1]
        edges = [start + offset * DAY for start in starts for offset in (-61, -60, -59, -2, -1, 0)]
        edges = [day for day in edges if first <= day <= last]
        return self.rng.choice(edges if edges and self.rng.random() < 0.5 else days)

    def add_rules(self):
        old, new = self.rng.sample(list(CADENCES), 2)
        if self.rng.random() < 0.5:
            self.cli("rules add", everyone_drills(f'cadence = "{old}"'))
            return [Rule(CADENCES[old], self.since, NO_END)]
        day = self.day(date(2025, 6, 1))
        pack = everyone_drills(
            f'cadence = "{old}"\nin_force_until = {day - DAY}',
            f'cadence = "{new}"\nin_force_from = {day}',
        )
        self.cli("rules add", pack)
        return [Rule(CADENCES[old], self.since, day - DAY), Rule(CADENCES[new], day, NO_END)]

    def add_person(self, name):
        rng, person = self.rng, Person()
        self.model.staff[name] = person
        joined = self.since if rng.random() < 0.6 else self.day(self.since, TODAY - 9 * DAY)
        if joined > self.since and rng.random() < 0.5:
            self.cli("staff add --office PQR", name)
            self.cli(f"log tornado --office PQR --date {joined - DAY} --people", name)
            self.cli(f"staff transfer --office PQR --to SEW --on {joined}", name)
        else:
            self.cli(f"staff add --office SEW --from {joined}", name)
        left = self.day(joined + DAY, TODAY - 2 * DAY) if rng.random() < 0.35 else None
        last_day = left - DAY if left else NO_END
        person.listed = set(each_day(joined, last_day))
        if rng.random() < 0.6:
            first = self.day(joined, min(last_day, date(2026, 12, 31)))
            until = rng.choice([None, first + rng.randrange(300) * DAY])
            end = f"--until {until}" if until else ""
            self.cli(f"staff excuse --office SEW --reason x --from {first} {end}", name)
            person.excused = set(each_day(first, min(until or NO_END, last_day)))
        if not left:
            if rng.random() < 0.15:
                day = self.day(joined)
                self.cli(f"staff set --office SEW --not-bound --on {day}", name)
                person.optional = set(each_day(day, NO_END))
            return
        leave = rng.choice(["remove", "transfer --to PQR"])
        self.cli(f"staff {leave} --office SEW --on {left}", name)
        if rng.random() < 0.5:
            back = self.day(left + DAY)
            self.cli(f"staff add --office SEW --from {back}", name)
            person.listed |= set(each_day(back, NO_END))

    def log(self):
        day, names = self.day(), self.rng.sample(NAMES, self.rng.randrange(1, 6))
        if self.model.drills and self.rng.random() < 0.4:
            # On a rolling due date, or one day late.
            due = months_after(max(self.model.drills), self.model.rules[-1].months)
            day = min(due + self.rng.randrange(2) * DAY, TODAY)
        self.cli(f"log tornado --office SEW --date {day} --people", ";".join(names))
        self.model.drills.add(day)
        for name in names:
            self.model.staff[name].drilled.add(day)


def check_report(cli, model, period, today):
    start, end = REPORTING_PERIODS[period]
    found = office_report(cli, f"--office SEW --period {period} --as-of {today}")
    results = list(model.results(start, end, today))
    people = [each for _, each in results if each]
    assert found["verdict"] == model.status(start, end, today)
    assert [(each["result"], set(each["behind"])) for each in found["results"]] == [
        (result, each.behind if each else set()) for result, each in results
    ]
    counts = {result: found[result] for result in ("met", "missed", "open", "exempt")}
    assert +Counter(counts) == Counter(result for result, _ in results)
    assert found["behind"] == len({name for each in people for name in each.behind})
    if found["participation"] is not None:
        done, expected = sum(len(each.done) for each in people), sum(p.expected for p in people)
        assert found["participation"] == done / expected
    else:
        assert found["participation_tracked"] is False or not people


def check_day(cli, model, today):
    """Check status, explain and the gaps, and return where people stand."""
    rule, options = model.rule_on(today), f"--office SEW --as-of {today}"
    people = None if today in model.exempt else model.people(rule, today)
    [item] = cli.json(f"status {options}")["items"]
    explained = cli.item("tornado", options)
    assert {name: explained[name] for name in item} == item
    assert (item["status"], item["due"]) == (model.state(today), str(model.due(rule, today)))
    assert explained["missed"] == [str(d) for r in model.rules for d in model.missed(r, today)]
    gaps = {gap["person"] for gap in cli.json(f"staff gaps {options}")["gaps"]}
    assert gaps == set(explained["yet_to_drill"]) == (people.needs if people else set())
    if people:
        assert item["people"] == {"done": len(people.done), "owed": len(people.needs)}
        assert item["behind"] == len(people.behind)
    else:
        assert (item["people"], item["behind"]) == (None, None)
    return people


def check_pages(cli, manager, model, people, today):
    """Check the grid, the element's page and the workbook."""
    if not people or model.state(today) == "exempt":
        return
    tally = f"{len(people.done)} of {people.expected}" if people.expected else ""
    grid = manager.page(f"/offices/SEW/grid?as_of={today}")
    assert grid.select("thead .status")[-1].text == (tally or "No names")
    if model.state(today) == "complete":
        expected = tally if people.behind else "Complete"
        page = manager.page(f"/offices/SEW/elements/tornado?as_of={today}")
        assert flat(page.select_one(".page-head .status").text).startswith(expected)
        [row] = cli.rows("Matrix", f"--office SEW --as-of {today}")
        assert row["Tornado"].startswith(expected)


def check_drill_and_planner(cli, model):
    """A drill for the whole of this period has the element's numbers, and meets its need."""
    rule = model.rule_on(TODAY)
    first, last = model.period(rule, TODAY)
    people = model.people(rule, TODAY)
    if not people or first < rule.first or model.exempt:
        return
    later = (each for each in model.staff.values() if not each.drilled & set(each_day(first, last)))
    is_needed = any(any(map(each.is_asked, each_day(TODAY, last))) for each in later)
    proposal = f"plan auto --office SEW --window 5 --through {last}"
    assert bool(cli.json(proposal)["planned"]) == (is_needed or not people.is_held)

    plan = cli.json(f"plan add tornado --office SEW --date {first} --until {TODAY - DAY}")
    assert (plan["done"], plan["owed"]) == (len(people.done), len(people.needs))
    shown = flat(cli(f"plan show {plan['id']}").stdout)
    late = {name for name in NAMES if f"{name} Late" in shown}
    assert late == (people.behind if people.is_held else people.needs)
    assert not people.expected or f"{len(people.done)} of {people.expected}" in shown
    cli(f"plan cancel {plan['id']}")


@pytest.mark.parametrize("seed", range(20))
def test_every_view_agrees_with_the_model_on_every_basis(cli, seed):
    history = History(cli, random.Random(seed))
    model = history.model
    cli("user add mic --role manager --office SEW --password-stdin", input=PASSWORD)
    manager = Visitor(create_app(cli.database, Path()))
    manager.sign_in("mic")
    for model.basis in ("calendar", "fiscal", "rolling"):
        cli(f"office set SEW --basis {model.basis}")
        for period in REPORTING_PERIODS:
            check_report(cli, model, period, history.rng.choice([TODAY, history.day()]))
        sixtieth_day = max(min(each.listed) for each in model.staff.values()) + 59 * DAY
        for today in (history.day(history.since), min(sixtieth_day, TODAY), TODAY):
            people = check_day(cli, model, today)
            check_pages(cli, manager, model, people, today)
        if model.basis != "rolling":
            check_drill_and_planner(cli, model)
