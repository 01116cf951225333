"""Imports tables in common layouts, and checks each against its correct and recorded results."""

import json

import pytest

from tests.readers.samples import all_samples, import_as_recorded, name_of, recorded_results
from tests.support import DATA, credited, flat

LAYOUTS = DATA / "layouts"
ANA, LEE, SAM, KIRA = EVERYONE = "Ana Muñoz", "Lee Park", "Sam O'Neil", "Kira Tran"
TORNADO = "02-17 tornado"
USUAL = {TORNADO: {ANA, LEE}, "02-24 flash-flood": {ANA}}
NOBODY = set()

#: Each log's drills, how many questions it raises, and words that its import must print.
LOGS = {
    **dict.fromkeys(
        [
            *("gforms-with-date-question", "gforms-your-name", "msforms", "lms-transcript"),
            *("sheet-per-drill", "grid-date-and-initials-in-cell", "grid-date-initials-subcolumns"),
            *("grid-section-rows-merged", "grid-ticks-date-in-header", "grid-ticks-people-across"),
            "grid-title-mentions-due",
        ],
        (USUAL, 0, ""),
    ),
    "gforms-timestamp-only": (USUAL, 0, '"Timestamp" column was used as the date'),
    "grid-people-across": (USUAL | {"02-26 flash-flood": {LEE}}, 0, ""),
    **dict.fromkeys(
        ["sign-in-sheet", "personnel-directive-wording"], ({TORNADO: {ANA, LEE}}, 0, "")
    ),
    **dict.fromkeys(["attendance-no-show", "grid-assigned-row"], ({TORNADO: {ANA}}, 0, "Left out")),
    "plain": ({TORNADO: {ANA}}, 0, ""),
    "cancelled-in-notes": ({TORNADO: {ANA}}, 0, "Left out: row 4"),
    "struck-through-row": ({TORNADO: NOBODY}, 1, "row 3. Entries that are struck through"),
    "grid-expiry-dates": ({}, 2, "contains no drills"),
    "month-year-cell": ({}, 1, ""),
    "date-range": (dict.fromkeys(["02-21 tornado", "03-06 flood", "04-10 hazmat"], NOBODY), 3, ""),
    "free-titles": (
        dict.fromkeys(
            [
                *("03-10 severe-thunderstorm", "03-11 tornado", "10-21 winter-storm"),
                *("04-08 service-backup", "03-25 tornado", "03-26 severe-thunderstorm"),
            ],
            NOBODY,
        ),
        2,
        '"WES case: tornado" means tornado',
    ),
    "fire-drill-word": ({"03-04 evacuation": {ANA}}, 1, ""),
    "type-column-free": (
        dict.fromkeys(["03-04 evacuation", "04-08 service-backup", TORNADO], NOBODY),
        2,
        '"WES case" means operational',
    ),
    "fire-drill-log-headcount": (
        dict.fromkeys(["03-04 evacuation", "09-09 evacuation"], NOBODY),
        0,
        "",
    ),
    "name-column-is-drill-title": ({TORNADO: NOBODY}, 1, ""),
    "names-job-titles": (
        {TORNADO: {ANA, LEE}, "03-02 flood": {KIRA}, "03-04 evacuation": {SAM}},
        0,
        "",
    ),
    "names-all-staff": (
        {"03-04 evacuation": set(EVERYONE), "03-05 tornado": {ANA, SAM, KIRA}},
        1,
        "",
    ),
    "names-two-surnames": ({TORNADO: {LEE, KIRA}, "03-02 flood": {ANA, LEE}}, 2, ""),
    "no-year-sheet-2026": (
        dict.fromkeys([TORNADO, "03-04 evacuation"], NOBODY),
        0,
        "in 2026, based on the title",
    ),
    "two-dates-in-cell": (
        {drill: {ANA} for drill in (TORNADO, "02-19 tornado", "03-02 flood", "03-09 flood")},
        0,
        "",
    ),
    "region-office-written-once": (
        dict.fromkeys(
            [TORNADO, "03-04 evacuation", "OAX 02-19 tornado", "OAX 03-02 flood"], NOBODY
        ),
        0,
        "the one above",
    ),
    "region-sheet-per-office-wfo-prefix": (
        dict.fromkeys([TORNADO, "OAX 03-02 flood", "EAX 10-21 blizzard"], NOBODY),
        0,
        "",
    ),
    "region-offices-down-quarters-across": (
        dict.fromkeys(
            ["02-10 service-backup", "05-12 service-backup", "OAX 03-03 service-backup"], NOBODY
        ),
        0,
        "",
    ),
}
MORE = json.loads((DATA / "more-layouts/labels.json").read_text("utf-8"))


def named(pattern):
    return sorted(LAYOUTS.glob(pattern))


def import_accepting_the_guesses(cli, path, questions):
    sample = import_as_recorded(cli, path)
    assert len(sample.flags) == 2 * questions
    assert [run.exit_code for run in sample.runs] == ([2, 0] if questions else [0])
    return sample.runs[-1]


def test_every_sample_has_a_test():
    others = [
        path
        for kind in ("staff", "roster", "timeline", "msel", "setup")
        for path in named(f"{kind}-*")
    ]
    assert {path.stem for path in named("*") if path not in others} == LOGS.keys()


def test_every_sample_has_a_recorded_result():
    assert [name_of(path) for path in all_samples()] == list(recorded_results())


def test_every_sample_in_more_layouts_has_a_label():
    assert {path.name for path in DATA.glob("more-layouts/*")} == {*MORE, "labels.json"}


@pytest.mark.parametrize(
    "path",
    [*(path for path in all_samples() if path.parent == DATA), LAYOUTS / "setup-staff.csv"],
    ids=name_of,
)
def test_a_sample_that_other_tests_build_on(cli, path):
    import_as_recorded(cli, path)


@pytest.mark.parametrize("name", LOGS)
def test_a_drill_log(cli, name):
    drills, questions, printed = LOGS[name]
    [path] = named(f"{name}.*")
    result = import_accepting_the_guesses(cli, path, questions)
    assert printed in flat(" ".join([*json.loads(result.stdout)["reading"], result.stderr]))
    found = {
        f"{o} {day[5:]} {e}".removeprefix("DMX "): who for (o, day, e), who in credited(cli).items()
    }
    assert found == drills
    assert cli.json("import --office DMX", path)["added"] == 0


@pytest.mark.parametrize("name", MORE)
def test_a_log_that_was_labeled_without_seeing_the_reader(cli, name):
    import_accepting_the_guesses(cli, DATA / "more-layouts" / name, MORE[name]["questions"])
    assert credited(cli) == {tuple(key): set(people) for *key, people in MORE[name]["drills"]}


@pytest.mark.parametrize(
    ("name", "field", "expected"),
    [
        ("staff-directory.xlsx", "position", {ANA: "MIC", LEE: "SOO", SAM: "Lead", KIRA: "Met"}),
        (
            "staff-google-contacts.csv",
            "email",
            {ANA: "ana.munoz@example.gov", LEE: "lee.park@example.gov"},
        ),
        ("staff-name-comma-title.csv", "position", {ANA: "MIC", LEE: "SOO", "Ray Diaz Jr.": None}),
    ],
)
def test_a_staff_list(cli, name, field, expected):
    import_as_recorded(cli, LAYOUTS / name)
    assert {person["name"]: person[field] for person in cli.json("staff list")["staff"]} == expected


@pytest.mark.parametrize("path", named("roster-*"), ids=lambda path: path.stem)
def test_a_shift_roster(cli, path):
    result = import_as_recorded(cli, path).runs[0]
    shifts = [plan for plan in json.loads(result.stdout)["planned"] if plan["shift"]]
    lacks_kira = path.stem in ("roster-x-is-a-worked-shift", "roster-shifts-down-names-in-cells")
    assert {name for plan in shifts for name in plan["people"]} == set(EVERYONE[: 4 - lacks_kira])
    assert all(plan["date"] <= "2027-02-01" for plan in shifts)
    assert ("--shift X=08:00-16:00" in result.stderr) == (path.stem == "roster-x-is-a-worked-shift")


@pytest.mark.parametrize(
    ("name", "events"),
    [
        ("msel-hseep.xlsx", {"14:00": "STARTEX", "14:10": "Spotter reports a wall cloud"}),
        ("timeline-date-and-time.xlsx", {"14:00": "Start", "14:10": "Wall cloud"}),
        ("timeline-event-number-column.csv", {"14:00": "Watch issued", "14:10": "Wall cloud"}),
        ("timeline-utc-heading.csv", {"13:00": "Watch issued", "13:10": "Wall cloud"}),
        ("timeline-zulu.csv", {"13:00": "Watch issued", "13:10": "Wall cloud"}),
        (
            "timeline-past-midnight.csv",
            {"23:40": "Watch", "23:55": "Wall cloud", "00:10": "Tornado"},
        ),
    ],
)
def test_a_timeline(cli, name, events):
    printed = import_as_recorded(cli, LAYOUTS / name).runs[0].stdout
    assert ("converted to the office's local time (CST)" in flat(printed)) == ("13:00" in events)
    [cues] = (
        value for value in cli.json("timeline show DMX-P1").values() if isinstance(value, list)
    )
    assert [(cue["time"], cue["what"].partition("; R")[0]) for cue in cues] == list(events.items())
