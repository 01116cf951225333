"""An office's database and a region's, compared with a small model of what they should contain.

Set DRILLTRACK_TEST_SEEDS to run more histories than usual.
"""

import os
import random
from itertools import count
from pathlib import Path

import pytest

from tests.exchange.model import HELD, OFFICE, REGION, Knowledge, Removal, Statement, Step
from tests.support import CommandLine

SEEDS = range(int(os.environ.get("DRILLTRACK_TEST_SEEDS", 24)))
NAMES = ("Ana Cho", "Lee Park", "Sam Tran")
#: The slot that a purge reaches.
OLD = ("2024-05-01", "flood")
SLOTS = (("2026-02-17", "tornado"), ("2026-03-04", "tornado"), OLD)
#: On this day each person has a record of their own, so their name is part of the slot.
COMPLETIONS = ("2026-06-01", "hazmat")


class TwoDatabases:
    def __init__(self):
        self.clock = count()
        self.clis = {database: CommandLine(f"{database}.db") for database in (OFFICE, REGION)}
        self.clis[OFFICE]("init --office TOP --since 2024-01-01")
        self.clis[OFFICE]("plan add hazmat --date 2026-05-01 --until 2026-12-28")
        self.clis[REGION]("init --office TOP --office OAX --since 2024-01-01")
        self.known = {database: Knowledge() for database in self.clis}
        self.sheets = {database: [] for database in self.clis}
        self.purged, self.staff, self.drills = set(), {}, {OFFICE: {}, REGION: {}}
        self.exports = []

    def tell_model(self, database, slot, kind, claims=(), sheet=None):
        known = self.known[database]
        before = known.claims(slot)
        seen = frozenset(step for step in known.steps if step.slot == slot)
        step = Step(next(self.clock), database, slot, kind, sheet, seen)
        known.steps.add(step)
        for claim in (HELD, *NAMES):
            if claim in claims:
                is_new = claim not in before
                statement = Statement(step, claim, is_new or step.is_row, is_new and bool(before))
                known.statements.add(statement)
            elif kind in ("amend", "void"):
                known.removals.add(Removal(step, claim, claim in before))

    def is_new(self, database, slot):
        return not any(step.slot == slot for step in self.known[database].steps)

    def log(self, database, slot, names):
        if self.is_new(database, slot):
            day, element = slot
            people = ";".join(sorted(names))
            self.do(database, f"log {element} --office TOP --date {day} --people '{people}'")
            self.tell_model(database, slot, "log", {HELD, *names})
            self.check(database)

    def amend(self, database, slot, names):
        """Give a drill these names. After a purge, change only what a purge keeps."""
        if not (claims := self.known[database].claims(slot)):
            return
        drill = self.drills[database][slot]
        if claims == {HELD, *names} or (slot == OLD and self.purged):
            names = claims
            change = "--type " + ("procedural" if drill["type"] != "procedural" else "operational")
        else:
            change = f"--people '{';'.join(sorted(names))}'"
        self.do(database, f"amend {drill['id']} --reason fix {change}")
        self.tell_model(database, slot, "amend", {HELD, *names})
        self.check(database)

    def void(self, database, slot):
        if self.known[database].claims(slot):
            self.do(database, f"void {self.drills[database][slot]['id']} --reason slip")
            self.tell_model(database, slot, "void")
            self.check(database)

    def change_completion(self, name):
        """Record a person's completion at the office, or void the one that they have."""
        slot = (*COMPLETIONS, name)
        if self.is_new(OFFICE, slot):
            self.do(OFFICE, f"log --plan TOP-P1 --date {slot[0]} --people '{name}'")
            self.tell_model(OFFICE, slot, "log", {HELD, name})
            self.check(OFFICE)
        else:
            self.void(OFFICE, slot)

    def import_sheet(self, database, rows):
        path = Path(f"{next(self.clock)}.csv")
        lines = [f"TOP,{day},{what},{';'.join(sorted(rows[day, what]))}" for day, what in rows]
        path.write_text("\n".join(["office,date,drill,people", *lines]))
        self.import_file(database, "sheet", path, rows)

    def send_export(self, position):
        """Export the office's log. The region imports that, or an earlier export that came late."""
        known, path = self.known[OFFICE], f"{next(self.clock)}.csv"
        self.do(OFFICE, f"export csv --out {path}")
        self.exports.append((path, {slot: known.claims(slot) for slot in self.drills[OFFICE]}))
        if position < len(self.exports):
            self.import_file(REGION, "export", *self.exports.pop(position))

    def import_file(self, database, kind, path, rows):
        sheet = next(self.clock)
        print(f"{database}: import {path} {rows}")
        if number := self.clis[database].json("import --keep-earlier", path)["id"]:
            self.sheets[database].append((sheet, number, rows))
        for slot, names in rows.items():
            self.tell_model(database, slot, kind, {HELD, *names}, sheet)
        self.check(database, takes_over=kind == "export")

    def undo(self, database, position):
        if sheets := self.sheets[database]:
            sheet, number, rows = sheets.pop(position % len(sheets))
            self.do(database, f"undo-import {number}")
            for slot in rows:
                self.tell_model(database, slot, "undo", sheet=sheet)
            self.check(database, takes_over=True)

    def send_bundle(self, database):
        other = OFFICE if database == REGION else REGION
        self.do(database, "export bundle --office TOP --out bundle.json")
        self.do(other, "import bundle.json")
        self.known[other].learn(self.known[database])
        self.check(other, takes_over=True)

    def change_staff(self, name, leaves):
        if not self.staff.get(name):
            self.do(OFFICE, f"staff add '{name}'")
        elif leaves:
            self.do(OFFICE, f"staff remove '{name}'")
        else:
            self.do(OFFICE, f"staff rename '{name}' '{name} N{next(self.clock)}'")
        self.staff[name] = not (leaves and self.staff.get(name))
        self.check(OFFICE)

    def purge(self, database):
        self.do(database, "db purge --before 2025-01-01 --yes")
        self.purged.add(database)
        self.check(database)

    def do(self, database, command):
        # pytest shows this history when a check fails.
        print(f"{database}: {command}")
        self.clis[database](command)

    def check(self, database, takes_over=False):
        cli, known = self.clis[database], self.known[database]
        if database in self.purged:
            known.forget_names(OLD)
        if takes_over:
            known.take_over()
        found = self.read_drills(database)
        expected = {s.slot: known.claims(s.slot) for s in known.steps if known.claims(s.slot)}
        if OLD in found and OLD in expected and self.purged and database not in self.purged:
            # A purged amendment keeps all the names that it could not see, so there may be more.
            # And after the office purges, no one can tell which of its exported names it took back.
            if OFFICE in self.purged:
                expected[OLD] -= known.exported_names(OLD)
            found[OLD] &= expected[OLD]
        assert found == expected
        if database == OFFICE and self.staff:
            drilled = {name for slot in expected if "tornado" in slot for name in expected[slot]}
            gaps = (gap for gap in cli.json("staff gaps")["gaps"] if gap["element"] == "tornado")
            remaining = {name for name, is_here in self.staff.items() if is_here} - drilled
            assert sorted(original_name(gap["person"]) for gap in gaps) == sorted(remaining)

    def read_drills(self, database):
        """Return the claims that a database has in each slot, and remember the drills."""
        found, self.drills[database] = {}, {}
        for drill in self.clis[database].drills("--office TOP"):
            slot, names = (drill["date"], *drill["elements"]), map(original_name, drill["people"])
            if slot == COMPLETIONS:
                slots = {(*slot, name): {HELD, name} for name in names} or {slot: {HELD}}
            else:
                slots = {slot: {HELD, *names}}
            assert found.keys().isdisjoint(slots), "one drill has become two"
            found |= slots
            self.drills[database] |= dict.fromkeys(slots, drill)
        return found


def original_name(name):
    return " ".join(name.split()[:2])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_merge_follows_the_model(clock, seed):
    rng, databases = random.Random(seed), TwoDatabases()
    # With fewer slots, both databases change the same drill more often.
    slots = rng.choice([SLOTS, SLOTS[1:], [OLD]])

    def crew():
        return set(rng.sample(NAMES, rng.randint(1, 3)))

    def rows():
        return {slot: crew() for slot in rng.choices(slots, k=2)}

    steps = {
        lambda database: databases.log(database, rng.choice(slots), crew()): 4,
        lambda database: databases.amend(database, rng.choice(slots), crew()): 7,
        lambda database: databases.void(database, rng.choice(slots)): 1.5,
        lambda database: databases.change_completion(rng.choice(NAMES)): 4,
        lambda database: databases.import_sheet(database, rows()): 5,
        lambda database: databases.send_export(rng.randrange(2)): 4,
        lambda database: databases.undo(database, rng.randrange(4)): 4,
        lambda database: databases.change_staff(rng.choice(NAMES), rng.random() < 0.4): 2,
        databases.send_bundle: 7,
        databases.purge: 1,
    }
    for step in rng.choices(list(steps), steps.values(), k=30):
        step(rng.choice([OFFICE, REGION]))
        clock.tick(60)
    for database in (OFFICE, REGION, OFFICE):
        databases.send_bundle(database)
        databases.do(database, "db check")
