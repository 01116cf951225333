"""An office's database and a region's, compared with a small model of what they should contain."""

import random
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import pytest

from tests.support import CommandLine

OFFICE, REGION = "office", "region"
OLD = ("2024-05-01", "flood")
HELD = "held"
NAMES = ("Ana Cho", "Lee Park", "Sam Tran")

SLOTS = (("2026-02-17", "tornado"), ("2026-03-04", "tornado"), OLD)


@dataclass(frozen=True)
class Statement:
    """One database's statement that a drill was held, or that someone was there."""

    step: int
    database: str
    slot: tuple
    claim: str
    sheet: int | None = None
    #: For the region's amendment: the office's sheets that it was based on.
    rests_on: frozenset = frozenset()


@dataclass
class Knowledge:
    statements: set = field(default_factory=set)
    overruled: set = field(default_factory=set)
    undone: set = field(default_factory=set)
    #: A slot, a claim and a database whose later sheets cannot bring the claim back.
    blocked: set = field(default_factory=set)
    #: What has been done to each slot: the step, and whether it was a correction.
    steps: set = field(default_factory=set)

    def claims(self, slot):
        live = (s for s in self.statements - self.overruled if s.slot == slot)
        claims = {s.claim for s in live if self.undone.isdisjoint({s.sheet, *s.rests_on})}
        return claims if HELD in claims else set()


class TwoDatabases:
    def __init__(self):
        self.clock = count()
        self.clis = {database: CommandLine(f"{database}.db") for database in (OFFICE, REGION)}
        self.clis[OFFICE]("init --office TOP --since 2024-01-01")
        self.clis[REGION]("init --office TOP --office OAX --since 2024-01-01")
        self.known = {database: Knowledge() for database in self.clis}
        self.sheets = {database: [] for database in self.clis}
        self.purged, self.staff, self.ids = set(), {}, {OFFICE: {}, REGION: {}}

    def is_contested(self, database, slot, correcting):
        """Return whether both databases would have unexchanged changes to the same drill.

        Those are settled by rank, which this model leaves to other tests.
        """
        mine, theirs = (
            {step for step in self.known[each].steps if step[0] == slot}
            for each in (database, OFFICE if database == REGION else REGION)
        )
        return bool(mine & theirs) and any(correcting or was for _, _, was in theirs - mine)

    def support(self, database, slot, names, correcting=False, sheet=None):
        known, step = self.known[database], next(self.clock)
        known.steps.add((slot, step, correcting))
        for claim in (HELD, *names):
            sheets = {
                s.sheet
                for s in known.statements
                if (s.database, s.slot, s.claim) == (OFFICE, slot, claim) and s.sheet is not None
            }
            rests_on = sheets - known.undone if correcting and database == REGION else ()
            statement = Statement(step, database, slot, claim, sheet, frozenset(rests_on))
            known.statements.add(statement)
            if sheet is not None and (slot, claim, database) in known.blocked:
                known.overruled.add(statement)

    def overrule(self, database, slot, kept):
        known = self.known[database]
        seen = {s for s in known.statements if s.slot == slot and s.claim not in kept}
        for claim in known.claims(slot) - kept:
            known.blocked.add((slot, claim, REGION))
            if database == OFFICE or any((s.database, s.claim) == (OFFICE, claim) for s in seen):
                known.blocked.add((slot, claim, OFFICE))
        known.overruled |= seen
        known.steps.add((slot, next(self.clock), True))

    def log(self, database, slot, names):
        if not any(statement.slot == slot for statement in self.known[database].statements):
            day, element = slot
            self.do(
                database,
                f"log {element} --office TOP --date {day} --people",
                ";".join(sorted(names)),
            )
            self.support(database, slot, names)
            self.check(database)

    def amend(self, database, slot, names):
        claims = self.known[database].claims(slot)
        if claims - {HELD, *names} or (claims and names - claims):
            if self.is_contested(database, slot, True) or (slot == OLD and self.purged):
                return
            drill = self.ids[database][slot]
            self.do(database, f"amend {drill} --reason fix --people", ";".join(sorted(names)))
            self.overrule(database, slot, {HELD, *names})
            self.support(database, slot, names, correcting=True)
            self.check(database)

    def void(self, database, slot):
        if self.known[database].claims(slot) and not self.is_contested(database, slot, True):
            self.do(database, f"void {self.ids[database][slot]} --reason slip")
            self.overrule(database, slot, set())
            self.check(database)

    def import_sheet(self, database, rows):
        if any(self.is_contested(database, slot, False) for slot in rows):
            return
        sheet = next(self.clock)
        lines = [f"TOP,{day},{what},{';'.join(sorted(rows[day, what]))}" for day, what in rows]
        path = Path(f"{sheet}.csv")
        path.write_text("\n".join(["office,date,drill,people", *lines]))
        self.sheets[database].append((sheet, self.clis[database].json("import", path)["id"], rows))
        for slot, names in rows.items():
            self.support(database, slot, names, sheet=sheet)
        self.check(database)

    def undo(self, database, position):
        if sheets := self.sheets[database]:
            sheet, number, rows = sheets.pop(position % len(sheets))
            if number:
                self.do(database, f"undo-import {number}")
            self.known[database].undone.add(sheet)
            self.known[database].steps |= {(slot, next(self.clock), False) for slot in rows}
            self.check(database)

    def send_bundle(self, database):
        other = OFFICE if database == REGION else REGION
        self.do(database, "export bundle --office TOP --out", "bundle.json")
        self.do(other, "import", "bundle.json")
        for name, facts in vars(self.known[database]).items():
            getattr(self.known[other], name).update(facts)
        self.check(other)

    def change_staff(self, name, leaves):
        if not self.staff.get(name):
            self.do(OFFICE, "staff add", name)
        elif leaves:
            self.do(OFFICE, "staff remove", name)
        else:
            self.do(OFFICE, "staff rename", name, f"{name} N{next(self.clock)}")
        self.staff[name] = not (leaves and self.staff.get(name))
        self.check(OFFICE)

    def purge(self, database):
        self.do(database, "db purge --before 2025-01-01 --yes")
        self.purged.add(database)
        self.check(database)

    def do(self, database, *command):
        self.clis[database](*command)

    def check(self, database):
        cli, known = self.clis[database], self.known[database]
        found = {}
        self.ids[database] = {}
        for drill in cli.drills("--office TOP"):
            slot = (drill["date"], *drill["elements"])
            assert slot not in found, "one drill has become two"
            found[slot] = {HELD, *(original_name(name) for name in drill["people"])}
            self.ids[database][slot] = drill["id"]
        expected = {s.slot: known.claims(s.slot) for s in known.statements if known.claims(s.slot)}
        if OLD in expected and self.purged:
            # The other database's purge takes only the names that had yet to arrive.
            expected[OLD] = {HELD} if database in self.purged else found.get(OLD)
        assert found == expected
        if database == OFFICE and self.staff:
            drilled = {name for slot in expected if slot != OLD for name in expected[slot]}
            gaps = (gap for gap in cli.json("staff gaps")["gaps"] if gap["element"] == "tornado")
            remaining = {name for name, is_here in self.staff.items() if is_here} - drilled
            assert sorted(original_name(gap["person"]) for gap in gaps) == sorted(remaining)


def original_name(name):
    return " ".join(name.split()[:2])


@pytest.mark.parametrize("seed", range(24))
def test_the_merge_follows_the_model(clock, seed):
    rng, databases = random.Random(seed), TwoDatabases()

    def crew():
        return set(rng.sample(NAMES, rng.randint(1, 3)))

    def rows():
        return {slot: crew() for slot in rng.sample(SLOTS, rng.randint(1, 2))}

    steps = {
        lambda database: databases.log(database, rng.choice(SLOTS), crew()): 3,
        lambda database: databases.amend(database, rng.choice(SLOTS), crew()): 4,
        lambda database: databases.void(database, rng.choice(SLOTS)): 2,
        lambda database: databases.import_sheet(database, rows()): 7,
        lambda database: databases.undo(database, rng.randrange(4)): 6,
        lambda database: databases.change_staff(rng.choice(NAMES), rng.random() < 0.4): 3,
        databases.send_bundle: 6,
        databases.purge: 0.5,
    }
    for step in rng.choices(list(steps), steps.values(), k=30):
        step(rng.choice([OFFICE, REGION]))
        clock.tick(60)
    for database in (OFFICE, REGION):
        databases.send_bundle(database)
        databases.do(database, "db check")
