"""Positions, duties and excusals, and that every output agrees on who needs a drill."""

import random
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from drilltrack.web.app import create_app
from tests.support import PASSWORD, CommandLine, flat, send, write
from tests.web.visitor import Visitor

NAMES = ["Ana Cho", "Ben Tran", "Kira Desai", "Lee Park", "Sam Novak", "Tess Brandt"]


@pytest.fixture
def three(dmx):
    for name in NAMES[:3]:
        dmx("staff add", name)
    return dmx


def remaining(cli, element, day="today"):
    gaps = cli.json(f"staff gaps --element {element} --as-of {day}")["gaps"]
    return [gap["person"] for gap in gaps]


def test_one_person_s_drill_is_held_and_not_complete_in_every_output(three):
    three("office set DMX --since 2026-01-01")
    assert "done by 1 of 3 people" in three("log flood --people 'Ana Cho'").stdout
    item = three.item("flood")
    assert (item["status"], item["people"]) == ("complete", {"done": 1, "owed": 2})
    assert "0 of 20 required elements are complete." in three("status").stdout
    [matrix] = three.rows("Matrix")
    to_do = {row["Element"]: row["State"] for row in three.rows("Overdue and upcoming")}
    outputs = [
        *(three(command).stdout for command in ("status", "remind")),
        matrix["Flood"],
        to_do["Flood"],
        " ".join(event.description.value for event in three.events().values()),
    ]
    assert ["1 of 3 people" in flat(text) for text in outputs] == [True] * 5
    three("log flood --people 'Ben Tran; Kira Desai'")
    assert three.rows("Matrix")[0]["Flood"].startswith("Complete")


def test_people_are_not_counted_when_no_rule_applies_to_each_person(tae):
    tae("staff add 'Ana Cho'")
    assert tae.item("service-backup")["people"] is None


def test_not_having_to_drill_starts_on_a_date_and_does_not_change_the_past(three):
    three("staff set 'Ana Cho' --not-bound --on 2026-06-01")
    assert remaining(three, "flood", "2026-05-31") == NAMES[:3]
    assert remaining(three, "flood", "2026-06-01") == NAMES[1:3]


def test_a_position_s_duties_apply_from_their_start_date(three):
    three("staff set 'Ana Cho' --position Hydrologist --on 2026-03-01")
    three("office set DMX --duties hydrologist=flood,flash-flood --on 2026-04-01")
    assert "Ana Cho" in remaining(three, "tornado", "2026-03-31")
    gaps = three.json("staff gaps --person 'Ana Cho'")["gaps"]
    assert {gap["element"] for gap in gaps} == {"flood", "flash-flood"}
    three("office set DMX --duties Hydrologist= --on 2026-10-01")
    assert "Ana Cho" not in remaining(three, "tornado", "2026-09-30")
    assert "Ana Cho" in remaining(three, "tornado", "2026-10-01")


def test_an_excusal_includes_both_ends_and_only_its_elements(three):
    three("staff excuse 'Ana Cho' flood --reason detail --from 2026-03-01 --until 2026-03-31")
    days = ("02-28", "03-01", "03-31", "04-01")
    needs_flood = ["Ana Cho" in remaining(three, "flood", f"2026-{day}") for day in days]
    assert needs_flood == [True, False, False, True]
    assert "Ana Cho" in remaining(three, "tornado", "2026-03-15")
    assert "before it starts" in three.refuses(
        "staff excuse 'Ana Cho' --reason x --until 2026-01-01"
    )


def test_a_staff_import_includes_positions(dmx):
    dmx("staff import", write("staff.csv", "Name,Position\nAna Cho,Hydrologist\n"))
    assert dmx.json("staff list")["staff"][0]["position"] == "Hydrologist"


def test_a_bundle_includes_duties_and_excusals_and_a_purge_erases_their_text(three, clock):
    clock.move_to("2025-03-05 18:00")
    three("staff set 'Ben Tran' --position Secret-post")
    three("office set DMX --duties Secret-post=tornado")
    three("staff excuse 'Kira Desai' --reason Secret-illness --until 2025-04-01")
    three(
        "plan add flood --date today --until 2025-03-20 --title Secret-title "
        "--instructions Secret-steps --attach",
        write("Secret-name.txt", "Secret-file"),
    )
    three("log --plan DMX-P1 --people 'Ana Cho'")
    region = CommandLine("region.db")
    region("init --office OAX")
    send(three, region)
    for command in ("plan show DMX-P1", "staff list --office DMX", "staff gaps --office DMX"):
        assert region.json(command) == three.json(command)
    assert region.json("plan show DMX-P1")["state"] == "done"
    three("staff remove 'Ben Tran' --on 2025-06-01")
    clock.move_to("2026-12-20 18:00")
    three("db purge --before 2025-12-01 --yes")
    three("import bundle.json")
    content = three.database.read_bytes()
    words = ("illness", "title", "steps", "name", "file")
    assert [word for word in words if f"Secret-{word}".encode() in content] == []
    assert "Secret-post" not in str(three.json("staff list --all"))


class Office:
    """Random events at an office, with a simple model of who should still need its assignment."""

    def __init__(self, cli, rng):
        self.cli, self.rng = cli, rng
        self.listed, self.excused, self.left = set(), set(), set()
        self.site = create_app(cli.database, Path())

    def step(self):
        name = self.rng.choice(NAMES)
        steps = [self.join, self.import_sheet]
        if name in self.listed:
            steps = [self.sign_off, self.log, self.import_sheet, self.excuse, self.leave]
        self.rng.choice([*steps, self.void, self.void])(name)

    def join(self, name):
        self.cli("staff add --from", "today" if name in self.left else "2026-12-05", name)
        self.listed.add(name)

    def leave(self, name):
        if name not in self.left:
            self.cli("staff remove --on 2026-12-10", name)
            self.listed.remove(name)
            self.left.add(name)

    def excuse(self, name):
        self.cli("staff unexcuse" if name in self.excused else "staff excuse --reason x", name)
        self.excused ^= {name}

    def sign_off(self, name):
        link = self.cli.json("staff link --base http://localhost", name)["url"]
        Visitor(self.site).post(f"{link}/plans/1", date="2026-12-03")

    def log(self, name):
        self.cli("log --plan DMX-P1 --people", name)

    def import_sheet(self, name):
        day, other = self.rng.choice(("11-20", "12-02", "12-09")), self.rng.choice(NAMES)
        sheet = f"date,drill,people\n2026-{day},flood,{name}; {other}\n"
        self.cli("import", write(f"{self.rng.random()}.csv", sheet))

    def void(self, _):
        if drills := self.cli.drills():
            self.cli("void --reason mistake", self.rng.choice(drills)["id"])

    def expected(self):
        drilled = {name for drill in self.cli.drills() for name in drill["people"]}
        return self.listed - self.excused - drilled


@pytest.mark.parametrize("seed", range(8))
def test_in_any_order_the_assignment_grid_gaps_and_workbook_agree(dmx, seed):
    dmx("office set DMX --since 2026-01-01")
    dmx("user add mic --role manager --password-stdin", input=PASSWORD)
    dmx("plan add flood --date 2026-12-01 --until 2026-12-28 --title Case")
    office = Office(dmx, random.Random(seed))
    manager = Visitor(office.site)
    manager.sign_in("mic")
    for name in NAMES[:4]:
        office.join(name)
    for _ in range(14):
        office.step()
        plan = dmx.json("plan show DMX-P1")
        cells = manager.page("/offices/DMX/grid").select("[aria-label$=': Needed']")
        labels = [cell["aria-label"].removesuffix(": Needed").split(", ") for cell in cells]
        Path("book.xlsx").write_bytes(manager.client.get("/offices/DMX/workbook").data)
        sheet = CalamineWorkbook.from_path("book.xlsx").get_sheet_by_name("Participation")
        header, *rows = sheet.to_python()[3:]
        answers = [
            {row["person"] for row in plan["progress"] if row["date"] is None},
            {label[0] for label in labels if label[1] in ("Case", "Flood")},
            set(remaining(dmx, "flood")),
            {
                row[1]
                for row in rows
                if row[0] == "DMX" and "Needed" in str(row[header.index("Flood")])
            },
        ]
        assert answers == [office.expected()] * 4
        assert plan["state"] == "planned" or not office.expected()
        assert plan["state"] == "done" or not plan["done"] or office.expected()
