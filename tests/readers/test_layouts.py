"""Tables in the shapes that people keep, each with its right reading."""

import json

import pytest

from tests.support import DATA, credited, flat, guesses

LAYOUTS = DATA / "layouts"
ANA, LEE, SAM, KIRA = EVERYONE = "Ana Muñoz", "Lee Park", "Sam O'Neil", "Kira Tran"
TORNADO = "02-17 tornado"
USUAL = {TORNADO: {ANA, LEE}, "02-24 flash-flood": {ANA}}
NOBODY = set()

#: Each log's drills, how many questions it raises, and words that its import must say.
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
    "gforms-timestamp-only": (USUAL, 0, '"Timestamp" was taken for the date'),
    "grid-people-across": (USUAL | {"02-26 flash-flood": {LEE}}, 0, ""),
    **dict.fromkeys(
        ["sign-in-sheet", "personnel-directive-wording"], ({TORNADO: {ANA, LEE}}, 0, "")
    ),
    **dict.fromkeys(["attendance-no-show", "grid-assigned-row"], ({TORNADO: {ANA}}, 0, "Left out")),
    "plain": ({TORNADO: {ANA}}, 0, ""),
    "cancelled-in-notes": ({TORNADO: {ANA}}, 0, "Left out: row 4"),
    "struck-through-row": ({TORNADO: NOBODY}, 1, "row 3. Struck through"),
    "grid-expiry-dates": ({}, 2, "holds no drills"),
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
        '"WES case: tornado" is tornado',
    ),
    "fire-drill-word": ({"03-04 evacuation": {ANA}}, 1, ""),
    "type-column-free": (
        dict.fromkeys(["03-04 evacuation", "04-08 service-backup", TORNADO], NOBODY),
        2,
        '"WES case" is operational',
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
        "in 2026, from the title",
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


def import_taking_the_guesses(desk, path, questions):
    flags = guesses(desk.refuses("import --office DMX", path)) if questions else []
    assert len(flags) == 2 * questions
    return desk("import --office DMX", path, *flags)


def test_every_sample_has_a_test():
    others = [
        path
        for kind in ("staff", "roster", "timeline", "msel", "setup")
        for path in named(f"{kind}-*")
    ]
    assert {path.stem for path in named("*") if path not in others} == LOGS.keys()


@pytest.mark.parametrize("name", LOGS)
def test_a_drill_log(staffed, name):
    drills, questions, said = LOGS[name]
    [path] = named(f"{name}.*")
    assert said in flat(import_taking_the_guesses(staffed, path, questions).output)
    found = {
        f"{o} {day[5:]} {e}".removeprefix("DMX "): who
        for (o, day, e), who in credited(staffed).items()
    }
    assert found == drills
    assert staffed.json("import --office DMX", path)["added"] == 0


@pytest.mark.parametrize("name", MORE)
def test_a_log_that_was_labelled_without_sight_of_the_reader(staffed, name):
    import_taking_the_guesses(staffed, DATA / "more-layouts" / name, MORE[name]["questions"])
    assert credited(staffed) == {tuple(key): set(people) for *key, people in MORE[name]["drills"]}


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
def test_a_staff_list(dmx, name, field, expected):
    dmx("staff import", LAYOUTS / name)
    assert {person["name"]: person[field] for person in dmx.json("staff list")["staff"]} == expected


@pytest.mark.parametrize("path", named("roster-*"), ids=lambda path: path.stem)
def test_a_shift_roster(staffed, path):
    result = staffed("plan auto --office DMX --from 2027-01-01 --format json --roster", path)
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
def test_a_timeline(dmx, name, events):
    dmx("plan add tornado --date 2027-01-12")
    said = dmx("timeline import DMX-P1", LAYOUTS / name).stdout
    assert ("converted to the office's own (CST)" in flat(said)) == ("13:00" in events)
    [cues] = (
        value for value in dmx.json("timeline show DMX-P1").values() if isinstance(value, list)
    )
    assert [(cue["time"], cue["what"].partition("; R")[0]) for cue in cues] == list(events.items())
