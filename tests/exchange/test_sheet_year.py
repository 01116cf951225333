"""An imported grid becomes the office's drills, excusals and own elements."""

from datetime import date

import pytest

from drilltrack.service.drills.completions import show_grid
from drilltrack.service.session import Caller, opened
from tests.support import DATA, CommandLine, flat, guesses, send, write

TRACKER = """\
Name,Tornado,Flash Flood,Active Shooter
Due,3/31/2026,4/30/2026,12/31/2026
Ana Ruiz,3/10/2026,5/6/2026,
Lee Park,3/12/2026,mil leave,11/3/2026
Sam Cole,N/A,N/A,11/4/2026
"""
ANSWERS = '--means "Active Shooter=new" --means "N/A=excused" --means "mil leave=excused"'
STAFF = ("Ana Ruiz", "Lee Park", "Sam Cole")


@pytest.fixture
def office(dmx):
    rows = [f"{name},2025-01-01" for name in STAFF]
    dmx("staff import", write("staff.csv", "\n".join(["Name,Joined", *rows])))
    return dmx


def bring_in(cli, text=TRACKER, name="tracker 2026.csv", options="--create-drills"):
    return cli.json(f"import {ANSWERS} {options}", write(name, text))


def grid_of(cli, year="2026"):
    return show_grid(Caller(cli.database, "tester", lambda notice: None), "DMX", year)


def cells_of(cli):
    """Each drill's column, with a date, "N/A" or a state for each person."""
    return {
        column.name: {
            cell.person.name: "N/A" if cell.is_not_applicable else str(cell.day or cell.state)
            for cell in column.cells.values()
        }
        for column in grid_of(cli).columns
        if column.drill
    }


def windows_of(cli):
    plans = cli.json("plan list --all --office DMX")["planned"]
    return {plan["title"]: (plan["date"], plan["until"]) for plan in plans}


def excusals_of(cli):
    caller = Caller(cli.database, "tester", lambda notice: None)
    with opened(caller, "read") as session:
        return [
            (
                member.name,
                entry.fact.reason,
                entry.fact.start,
                entry.fact.until,
                entry.fact.elements,
            )
            for member in session.staff("DMX").members
            for entry in member.excusals
        ]


def has_own_element(cli):
    return "active-shooter" in cli("rules elements --format json").stdout


def assert_nothing_is_left(cli):
    assert (windows_of(cli), excusals_of(cli), has_own_element(cli)) == ({}, [], False)
    assert cli.drills("--office DMX") == []


def added_by(result):
    return [len(result[key]) for key in ("new_drills", "new_excusals", "new_elements")]


def test_columns_become_drills_that_show_the_sheets_cells(office):
    result = office(f"import {ANSWERS} --create-drills", write("tracker.csv", TRACKER))

    assert "Added 3 drills from the sheet's columns" in result.stdout
    assert "Added 2 excusals" in result.stdout
    assert "Added 1 element of the office's own: Active Shooter." in result.stdout
    assert result.stderr == ""
    assert windows_of(office) == {
        "Tornado": ("2026-03-10", "2026-03-31"),
        # Its only completion was late.
        "Flash Flood": ("2026-03-31", "2026-04-30"),
        "Active Shooter": ("2026-11-03", "2026-12-31"),
    }
    assert cells_of(office) == {
        "Tornado": {"Ana Ruiz": "2026-03-10", "Lee Park": "2026-03-12", "Sam Cole": "N/A"},
        "Flash Flood": {"Ana Ruiz": "2026-05-06", "Lee Park": "excused", "Sam Cole": "N/A"},
        "Active Shooter": {"Ana Ruiz": "owed", "Lee Park": "2026-11-03", "Sam Cole": "2026-11-04"},
    }
    assert excusals_of(office) == [
        ("Lee Park", "mil leave", date(2026, 1, 1), date(2026, 12, 31), ("flash-flood",)),
        ("Sam Cole", "Does not apply", date(2026, 1, 1), None, ("tornado", "flash-flood")),
    ]
    assert office.item("active-shooter")["status"] == "complete"


def test_a_dry_run_lists_everything_and_saves_nothing(office):
    result = bring_in(office, options="--create-drills --dry-run")

    assert added_by(result) == [3, 2, 1]
    assert result["new_drills"][0]["until"] == "2026-03-31"
    assert_nothing_is_left(office)


def test_only_the_drills_wait_for_the_flag(office):
    assert added_by(bring_in(office, options="")) == [0, 2, 1]

    second = bring_in(office)
    assert (second["added"], added_by(second)) == (0, [3, 0, 0])
    office("undo-import", second["id"])
    assert windows_of(office) == {}
    assert len(excusals_of(office)) == 2
    assert has_own_element(office)


def test_a_column_with_no_due_date(office):
    bring_in(
        office,
        "Name,Tornado,Flash Flood,Blizzard,Winter Storm\n"
        "Ana Ruiz,3/10/2026,5/6/2026,11/2/2026,\n"
        "Lee Park,3/12/2026,5/6/2026,,\n",
    )

    assert windows_of(office) == {
        "Tornado": ("2026-03-10", "2026-12-31"),
        "Flash Flood": ("2026-05-06", "2026-05-06"),
        # The first person to finish does not make everyone else late.
        "Blizzard": ("2026-11-02", "2026-12-31"),
        "Winter Storm": ("2026-12-01", "2026-12-31"),
    }


def test_a_date_from_last_december_does_not_move_the_drill_to_last_year(office):
    bring_in(
        office,
        "Name,Tornado,Blizzard\nDue,3/31/2026,1/20/2026\n"
        "Ana Ruiz,3/10/2026,12/29/2025\nLee Park,3/12/2026,\n",
    )

    assert windows_of(office)["Blizzard"] == ("2026-01-01", "2026-01-20")


REPEATED = (
    "Name,Spring Tornado,Summer Tornado,Fall Tornado\nDue,3/31/2026,4/10/2026,10/31/2026\n"
    "Ana Ruiz,3/10/2026,,10/5/2026\nLee Park,3/25/2026,,\n"
)
SEASONS = " ".join(f'--means "{each} Tornado=tornado"' for each in ("Spring", "Summer", "Fall"))


def test_a_later_column_of_the_same_elements_is_done_again(office):
    result = bring_in(office, REPEATED, options=f"--create-drills {SEASONS}")

    assert [each["again"] for each in result["new_drills"]] == [False, True, True]
    assert {name: cells["Lee Park"] for name, cells in cells_of(office).items()} == {
        "Spring Tornado": "2026-03-25",
        "Summer Tornado": "owed",
        "Fall Tornado": "owed",
    }
    assert cells_of(office)["Fall Tornado"]["Ana Ruiz"] == "2026-10-05"

    earlier = write("tracker 2026.csv", REPEATED.replace("3/25/2026,,", "3/25/2026,,10/1/2026"))
    assert "have it open on 2026-10-01" in office("import --create-drills", earlier).stderr


def test_importing_again_adds_only_a_new_column(office):
    bring_in(office)
    assert bring_in(office)["id"] is None

    lines = TRACKER.replace("3/10/2026", "3/2/2026").splitlines()
    cells = ["Blizzard", "12/31/2026", "", "", "N/A"]
    grown = "\n".join(f"{line},{cell}" for line, cell in zip(lines, cells, strict=True))
    result = bring_in(office, grown, options="--create-drills --apply-changes")

    assert [each["title"] for each in result["new_drills"]] == ["Blizzard"]
    assert [each["elements"] for each in result["new_excusals"]] == [["blizzard"]]


def test_importing_again_leaves_the_managers_changes_alone(office):
    bring_in(office)
    office('plan move P1 --title "Spring Severe" --date 2026-06-01')
    office("plan cancel P2")
    office('staff unexcuse "Sam Cole" --on 2026-01-01')
    before = windows_of(office), excusals_of(office)

    result = office("import --create-drills", "tracker 2026.csv")

    assert (windows_of(office), excusals_of(office)) == before
    assert "were not added again: Sam Cole" in result.stderr


def test_what_the_office_already_has_is_neither_added_nor_undone(office):
    office('plan add tornado --title "Twister" --date 2026-03-01 --until 2026-03-20')
    office('staff excuse "Sam Cole" tornado --reason Technician --from 2025-06-01')
    before = windows_of(office), excusals_of(office)

    result = bring_in(office)

    assert [each["title"] for each in result["new_drills"]] == ["Flash Flood", "Active Shooter"]
    assert result["new_excusals"][-1]["elements"] == ["flash-flood"]
    assert office("undo-import").stderr == ""
    assert (windows_of(office), excusals_of(office)) == before


def test_last_years_sheet_gets_its_own_drills_and_says_that_the_past_changes(office):
    bring_in(office)
    old = write("tracker 2025.csv", TRACKER.replace("2026", "2025"))

    result = office("import --create-drills", old)

    assert len(office.json("plan list --all")["planned"]) == 6
    assert "2025" in result.stderr


def test_an_undo_removes_all_of_it_and_importing_brings_it_back(office):
    bring_in(office)
    before = cells_of(office)

    assert office("undo-import").stderr == ""
    assert_nothing_is_left(office)
    assert "There is no plan" in office.refuses("plan reopen P1")
    assert not any("Active Shooter" in e.summary.value for e in office.events().values())

    assert office("import --create-drills", "tracker 2026.csv").stderr == ""
    assert cells_of(office) == before


def test_an_undo_keeps_what_someone_has_worked_on(office):
    bring_in(office)
    office('plan move P1 --lead "Ana Ruiz"')
    office('log active-shooter --date 2026-12-01 --people "Ana Ruiz"')
    office('staff unexcuse "Sam Cole" --on 2026-07-01')

    warnings = " ".join(office("undo-import").stderr.split())

    assert list(windows_of(office)) == ["Tornado", "Active Shooter"]
    assert [name for name, *_ in excusals_of(office)] == ["Sam Cole"]
    assert has_own_element(office)
    assert "Tornado (DMX-P1); Active Shooter (DMX-P3)" in warnings
    assert "excusals were kept" in warnings
    assert "elements were kept" in warnings


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_what_two_sheets_list_goes_when_both_are_undone(office, order):
    ids = [bring_in(office)["id"], bring_in(office, name="copy 2026.csv")["id"]]
    before = cells_of(office)

    warnings = office("undo-import", ids[order[0]]).stderr
    assert cells_of(office) == before
    assert ("scheduled drills were kept" in warnings) == (order[0] == 0)

    office("undo-import", ids[order[1]])
    assert_nothing_is_left(office)


def test_an_undo_travels_in_bundles(office, region):
    bring_in(office)
    send(office, region)
    assert windows_of(region) == windows_of(office) != {}

    office("undo-import")
    send(office, region)
    assert_nothing_is_left(region)

    bring_in(office)
    send(office, region)
    assert cells_of(region) == cells_of(office)
    assert region.json("conflicts")["conflicts"] == []


def test_the_bundle_that_added_an_office_can_be_undone_after_a_sheet_is(office):
    other = CommandLine("other.db")
    other("init --office OAX")
    send(office, other)
    bring_in(other, options="--create-drills --office DMX")

    other("undo-import")
    other("undo-import")

    assert other.json("staff list --office DMX")["staff"] == []


def test_an_old_sheet_does_not_bring_back_purged_text(office):
    office("db purge --before 2025-01-01 --yes")
    old = TRACKER.replace("2026", "2024")

    result = bring_in(office, old, "tracker 2024.csv")

    assert [each["title"] for each in result["new_drills"]] == ["", "", ""]
    assert {each["reason"] for each in result["new_excusals"]} == {"(purged)", "Does not apply"}
    assert added_by(bring_in(office, old, "tracker 2024.csv")) == [0, 0, 0]


def test_a_new_element_is_added_only_where_it_is_used(region):
    log = "Office,Date,Drill\nDMX,2025-05-20,Active Shooter\nOAX,2026-05-20,Tornado\n"
    region('import --means "Active Shooter=new"', write("log.csv", log))

    assert region.item("active-shooter", "--office DMX --as-of 2025-12-31")["status"] == "complete"
    assert "not a known element" in region.refuses("log active-shooter --office OAX")


def test_a_new_element_must_have_a_usable_name(office):
    log = write("log.csv", "Date,Drill\n2026-05-20,Annual Exercise\n")

    assert "too general" in office.refuses('import --means "Annual Exercise=new"', log)
    assert "too general" in office.refuses("office track DMX New --new")


class TestFollowUps:
    LOG = "Date,Drill,People\n2026-04-14,Service Backup,Ana Ruiz\n"

    def open_actions(self, cli):
        return len(cli.json("action list")["actions"])

    def test_the_command_says_how_many_it_opened(self, tae):
        result = tae("import", write("log.csv", self.LOG))

        assert self.open_actions(tae) > 0
        assert f"Opened {self.open_actions(tae)} follow-up action" in result.stdout

    def test_none_is_opened_later_by_an_edit_or_another_import(self, tae):
        assert "Left out" in tae("import --no-follow-ups", write("log.csv", self.LOG)).stdout
        tae("amend 1 --notes Smooth --reason Details")
        tae("import", write("log.csv", self.LOG + "2026-04-14,Service Backup,Lee Park\n"))

        assert self.open_actions(tae) == 0

    def test_the_choice_is_made_afresh_after_an_undo(self, tae):
        first = tae.json("import", write("log.csv", self.LOG))["follow_ups"]
        tae("undo-import")
        assert tae.json("import log.csv --no-follow-ups")["follow_ups"] == 0
        assert self.open_actions(tae) == 0

        tae("undo-import")
        assert tae.json("import log.csv")["follow_ups"] == self.open_actions(tae) == first > 0


SAMPLE_DUE_DATES = {
    "Spring Flood": "02-28",
    "Severe Wx (TOR/SVR/FFW)": "03-31",
    "Service Backup": "04-30",
    "HazMat/CEM": "05-31",
    "Aircraft Accident": "06-30",
    "IDSS": "07-31",
    "Generator/RDA Power": "08-31",
    "Fire Drill": "10-07",
    "NWR": "09-30",
    "88D Ops": "04-30",
    "AWIPS/LAN Failure": "09-30",
    "Winter Wx": "10-31",
    "Phone Outage": "12-31",
    "Active Shooter": "05-20",
}
SAMPLE_ANSWERS = [
    "Severe Wx (TOR/SVR/FFW)=tornado,severe-thunderstorm,flash-flood",
    "Fire Drill=evacuation",
    "Winter Wx=winter-storm,blizzard",
    "88D Ops=radar-operations",
    "AWIPS/LAN Failure=lan-failure,awips-failure",
    "4/28 (makeup)=held",
    "Mike S.=Mike Schultz",
    "cell H18=2026-07-15",
    "cell K18=2026-09-15",
]


def test_the_sample_tracker_becomes_its_offices_year(dmx):
    dmx("staff add 'Aisha Coleman' --from 2026-08-17")
    dmx("staff add 'Ben Carter' --from 2025-01-01")
    dmx("staff import", DATA / "office/staff.xlsx")
    dmx("staff remove 'Ben Carter' --on 2026-06-21")
    tracker = DATA / "office/Drill Tracker 2026.xlsx"
    answers = [f"--means={answer}" for answer in SAMPLE_ANSWERS]

    first = dmx.json(f"import --create-drills {ANSWERS}", tracker, *answers)

    due_dates = {title: until for title, (_, until) in windows_of(dmx).items()}
    assert due_dates == {title: f"2026-{due}" for title, due in SAMPLE_DUE_DATES.items()}
    assert sorted(each["name"] for each in first["new_excusals"]) == [
        "Carl Jensen",
        "Doug Weber",
        "Nate Fischer",
        "Pam Sorensen",
        "Ron Tuttle",
        "Tom Brandt",
    ]
    grid = grid_of(dmx)
    assert {
        member.name: {column.name for column in grid.columns if column.is_behind(member.uid)}
        for member in grid.behind
    } == {
        "Aisha Coleman": {
            "Spring Flood",
            "Severe Wx (TOR/SVR/FFW)",
            "Service Backup",
            "88D Ops",
            "Active Shooter",
            "HazMat/CEM",
            "Aircraft Accident",
            "IDSS",
        },
        "Chris Nguyen": {"Winter Wx"},
        "Luis Peña": {"Aircraft Accident"},
        "Mike Dahl": {"Winter Wx"},
    }

    second = dmx.json("import --create-drills", tracker)
    assert (second["id"], second["added"], added_by(second)) == (None, 0, [0, 0, 0])

    assert dmx("undo-import").stderr == ""
    assert_nothing_is_left(dmx)


def test_a_table_for_each_team_gives_one_drill(dmx):
    teams = "Name,Tornado\nLee Park,2/3/2026\n\nName,Tornado\nAna Cho,2/5/2026\n"
    dmx("import --create-drills", write("teams.csv", teams))
    assert len(dmx.json("plan list --all")["planned"]) == 1


def test_a_moved_due_date_and_a_cleared_n_a_are_named(dmx):
    dmx("staff add 'Ana Cho' --from 2025-01-01")
    sheet = "Name,Tornado\nDue,3/31/2026\nLee Park,2/3/2026\nAna Cho,N/A\n"
    command = "import log.csv --create-drills"
    write("log.csv", sheet)
    dmx(f"{command} --means N/A=excused")
    assert "excused these people" not in flat(dmx(command).stderr)
    write("log.csv", sheet.replace("3/31", "4/30").replace("N/A", ""))
    warnings = flat(dmx(command).stderr)
    assert "due on 2026-04-30" in warnings
    assert "Ana Cho (Tornado)" in warnings


@pytest.mark.parametrize(("joined", "text"), [("2026-07-13", "N/A"), ("2025-01-01", "waived")])
def test_a_waiver_or_a_newcomer_s_n_a_ends_with_the_year(dmx, joined, text):
    dmx(f"staff add 'Ana Cho' --from {joined}")
    write("log.csv", f"Name,Tornado\nLee Park,2/3/2026\nAna Cho,{text}\n")
    dmx("import log.csv --create-drills", *guesses(dmx.refuses("import log.csv --create-drills")))
    assert [str(until) for _, _, _, until, _ in excusals_of(dmx)] == ["2026-12-31"]
