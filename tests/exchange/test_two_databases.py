"""An office's store and a region's, against a small model of what should stand."""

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
class Word:
    """One store's word that a drill was held, or that someone was there."""

    step: int
    database: str
    slot: tuple
    claim: str
    sheet: int | None = None
    #: For the region's amendment: the office's sheets that it was made on.
    rests_on: frozenset = frozenset()


@dataclass
class Knowledge:
    words: set = field(default_factory=set)
    struck: set = field(default_factory=set)
    undone: set = field(default_factory=set)
    #: A slot, a claim and a store whose later sheets cannot bring the claim back.
    barred: set = field(default_factory=set)
    #: What has been done to each slot: the step, and whether it was a correction.
    steps: set = field(default_factory=set)

    def claims(self, slot):
        live = (w for w in self.words - self.struck if w.slot == slot)
        claims = {w.claim for w in live if self.undone.isdisjoint({w.sheet, *w.rests_on})}
        return claims if HELD in claims else set()


class TwoStores:
    def __init__(self):
        self.clock = count()
        self.desks = {database: CommandLine(f"{database}.db") for database in (OFFICE, REGION)}
        self.desks[OFFICE]("init --office TOP --since 2024-01-01")
        self.desks[REGION]("init --office TOP --office OAX --since 2024-01-01")
        self.known = {database: Knowledge() for database in self.desks}
        self.sheets = {database: [] for database in self.desks}
        self.purged, self.staff, self.ids = set(), {}, {OFFICE: {}, REGION: {}}

    def is_contested(self, database, slot, correcting):
        """Two stores' unexchanged changes to one entry are settled by rank, and tested apart."""
        mine, theirs = (
            {step for step in self.known[each].steps if step[0] == slot}
            for each in (database, OFFICE if database == REGION else REGION)
        )
        return bool(mine & theirs) and any(correcting or was for _, _, was in theirs - mine)

    def vouch(self, database, slot, names, correcting=False, sheet=None):
        known, step = self.known[database], next(self.clock)
        known.steps.add((slot, step, correcting))
        for claim in (HELD, *names):
            sheets = {
                w.sheet
                for w in known.words
                if (w.database, w.slot, w.claim) == (OFFICE, slot, claim) and w.sheet is not None
            }
            rests_on = sheets - known.undone if correcting and database == REGION else ()
            word = Word(step, database, slot, claim, sheet, frozenset(rests_on))
            known.words.add(word)
            if sheet is not None and (slot, claim, database) in known.barred:
                known.struck.add(word)

    def strike(self, database, slot, keeping):
        known = self.known[database]
        seen = {w for w in known.words if w.slot == slot and w.claim not in keeping}
        for claim in known.claims(slot) - keeping:
            known.barred.add((slot, claim, REGION))
            if database == OFFICE or any((w.database, w.claim) == (OFFICE, claim) for w in seen):
                known.barred.add((slot, claim, OFFICE))
        known.struck |= seen
        known.steps.add((slot, next(self.clock), True))

    def log(self, database, slot, names):
        if not any(word.slot == slot for word in self.known[database].words):
            day, element = slot
            self.do(
                database,
                f"log {element} --office TOP --date {day} --people",
                ";".join(sorted(names)),
            )
            self.vouch(database, slot, names)
            self.check(database)

    def amend(self, database, slot, names):
        claims = self.known[database].claims(slot)
        if claims - {HELD, *names} or (claims and names - claims):
            if self.is_contested(database, slot, True) or (slot == OLD and self.purged):
                return
            drill = self.ids[database][slot]
            self.do(database, f"amend {drill} --reason fix --people", ";".join(sorted(names)))
            self.strike(database, slot, {HELD, *names})
            self.vouch(database, slot, names, correcting=True)
            self.check(database)

    def void(self, database, slot):
        if self.known[database].claims(slot) and not self.is_contested(database, slot, True):
            self.do(database, f"void {self.ids[database][slot]} --reason slip")
            self.strike(database, slot, set())
            self.check(database)

    def import_sheet(self, database, rows):
        if any(self.is_contested(database, slot, False) for slot in rows):
            return
        sheet = next(self.clock)
        lines = [f"TOP,{day},{what},{';'.join(sorted(rows[day, what]))}" for day, what in rows]
        path = Path(f"{sheet}.csv")
        path.write_text("\n".join(["office,date,drill,people", *lines]))
        self.sheets[database].append((sheet, self.desks[database].json("import", path)["id"], rows))
        for slot, names in rows.items():
            self.vouch(database, slot, names, sheet=sheet)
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
        self.desks[database](*command)

    def check(self, database):
        cli, known = self.desks[database], self.known[database]
        found = {}
        self.ids[database] = {}
        for drill in cli.drills("--office TOP"):
            slot = (drill["date"], *drill["elements"])
            assert slot not in found, "one drill has become two"
            found[slot] = {HELD, *(first_called(name) for name in drill["people"])}
            self.ids[database][slot] = drill["id"]
        expected = {w.slot: known.claims(w.slot) for w in known.words if known.claims(w.slot)}
        if OLD in expected and self.purged:
            # The other store's purge takes only the names that had yet to arrive.
            expected[OLD] = {HELD} if database in self.purged else found.get(OLD)
        assert found == expected
        if database == OFFICE and self.staff:
            drilled = {name for slot in expected if slot != OLD for name in expected[slot]}
            gaps = (gap for gap in cli.json("staff gaps")["gaps"] if gap["element"] == "tornado")
            remaining = {name for name, is_here in self.staff.items() if is_here} - drilled
            assert sorted(first_called(gap["person"]) for gap in gaps) == sorted(remaining)


def first_called(name):
    return " ".join(name.split()[:2])


@pytest.mark.parametrize("seed", range(24))
def test_what_stands_follows_the_model(clock, seed):
    dice, stores = random.Random(seed), TwoStores()

    def crew():
        return set(dice.sample(NAMES, dice.randint(1, 3)))

    def rows():
        return {slot: crew() for slot in dice.sample(SLOTS, dice.randint(1, 2))}

    steps = {
        lambda database: stores.log(database, dice.choice(SLOTS), crew()): 3,
        lambda database: stores.amend(database, dice.choice(SLOTS), crew()): 4,
        lambda database: stores.void(database, dice.choice(SLOTS)): 2,
        lambda database: stores.import_sheet(database, rows()): 7,
        lambda database: stores.undo(database, dice.randrange(4)): 6,
        lambda database: stores.change_staff(dice.choice(NAMES), dice.random() < 0.4): 3,
        stores.send_bundle: 6,
        stores.purge: 0.5,
    }
    for step in dice.choices(list(steps), steps.values(), k=30):
        step(dice.choice([OFFICE, REGION]))
        clock.tick(60)
    for database in (OFFICE, REGION):
        stores.send_bundle(database)
        stores.do(database, "db check")
