"""A debrief, its report, and how its lessons reach the next year's drill."""

from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from tests.support import CommandLine, flat, send, write

LESSON = "<b>=Call</b> the county first"


def page(cli, command):
    cli(f"{command} --out page.html")
    return BeautifulSoup(Path("page.html").read_text("utf-8"), "html.parser")


@pytest.fixture
def debriefed(dmx):
    dmx("staff add 'Lee Park'")
    dmx("staff add 'Ana Cho'")
    dmx("log tornado --date 2025-02-10 --people 'Lee Park' --type community --changes 'New radio'")
    dmx("debrief DMX-1 --objectives 'Warn in time' --went-well Polygon --evaluator 'cho, ana'")
    dmx(
        "debrief DMX-1 --action 'Reprint the list' --owner 'Lee Park' --due 3/1/25 --improve",
        LESSON,
    )
    return dmx


def test_a_lesson_is_shown_in_the_next_kit_and_assignment_and_survives_a_bundle(debriefed):
    debriefed("plan add tornado flood --date 2027-02-01 --until 2027-02-21")
    region = CommandLine("region.db")
    region("init --office OAX")
    send(debriefed, region)
    for cli in (debriefed, region):
        for kit in ("kit tornado --office DMX", "kit --plan DMX-P1"):
            first = page(cli, kit).h1.find_next_sibling()
            assert (LESSON in first.text, "Reprint the list" in first.text, first.b) == (
                True,
                True,
                None,
            )
        assert LESSON in flat(cli("plan show DMX-P1").stdout)
        assert "From last time" not in page(cli, "kit hazmat --office DMX").text
    assert region.json("debrief DMX-1") == debriefed.json("debrief DMX-1")


def test_only_the_last_lesson_and_unfinished_actions_carry_over(debriefed):
    def shown():
        return flat(page(debriefed, "kit tornado").text)

    debriefed("log tornado --date 2026-02-10")
    debriefed("debrief DMX-2 --objectives 'Nothing learned yet'")
    assert LESSON in shown()
    debriefed("debrief DMX-2 --improve 'A newer one'")
    assert (LESSON in shown(), "A newer one" in shown(), "Reprint" in shown()) == (
        False,
        True,
        True,
    )
    debriefed("action done DMX-A1")
    debriefed("void DMX-2 --reason mistake")
    assert (LESSON in shown(), "A newer one" in shown(), "Reprint" in shown()) == (
        True,
        False,
        False,
    )


def test_a_purge_erases_the_lesson_and_an_old_bundle_does_not_bring_it_back(debriefed):
    debriefed("export bundle --out old.json")
    debriefed("db purge --before 2025-06-01 --yes")
    debriefed("import old.json")
    assert b"county" not in debriefed.database.read_bytes()
    assert "keeps no names" in debriefed.refuses("debrief DMX-1 --improve more")


def test_the_after_action_report_has_each_section(debriefed):
    report = page(debriefed, "debrief DMX-1")
    sections = {h2.text: flat(h2.find_next_sibling().text) for h2 in report.select("h2")}
    assert sections == {
        "Overview": "ExerciseTornado WhenFeb 10, 2025 TypeCommunity ParticipantsLee Park "
        "EvaluatorsAna Cho",
        "Objectives": "Warn in time",
        "Strengths": "Polygon",
        "Areas for improvement": LESSON,
        "Timeline as run": "No timeline was recorded.",
        "Improvement plan": "Changed already: New radio",
    }
    assert [td.text for td in report.select("tbody tr > *")] == [
        "Reprint the list",
        "Lee Park",
        "Mar 1, 2025",
        "Open",
    ]
    assert "web page" in debriefed.refuses("debrief DMX-1 --improve other --out report.pdf")


def test_an_assignment_has_one_debrief_which_outlives_any_sign_off(debriefed):
    debriefed("plan add flood --date 2026-12-01 --until 2026-12-28")
    for name in ("Lee Park", "Ana Cho"):
        debriefed("log --plan DMX-P1 --people", name)
    debriefed("debrief DMX-2 --improve 'Gauge list' --action 'Fix it'")
    debriefed("void DMX-2 --reason mistake")
    assert "Fix it" in page(debriefed, "kit flood").text
    for record in ("DMX-P1", "DMX-3"):
        shown = debriefed.json(f"debrief {record}")
        assert (shown["id"], shown["improve"]) == ("DMX-P1", "Gauge list")
        assert [action["text"] for action in shown["actions"]] == ["Fix it"]
    assert debriefed.json("plan show DMX-P1")["lessons"] == []


def test_objectives_set_beforehand_stay_with_the_drill_and_a_debrief_follows_a_move(dmx):
    dmx("init --office OAX")
    dmx("plan add hazmat --date today --office DMX")
    dmx("debrief DMX-P1 --objectives Plume")
    dmx("log --plan DMX-P1")
    assert dmx.json("debrief DMX-1 --improve Faster")["objectives"] == "Plume"
    dmx("import --office DMX", write("log.csv", "date,drill\n2026-03-02,flood\n"))
    dmx("debrief DMX-2 --improve Sooner")
    dmx("undo-import")
    dmx("amend DMX-2 --office OAX --reason mistake")
    assert dmx.json("debrief OAX-1")["improve"] == "Sooner"


def test_an_assignment_is_copied_with_its_material_and_timeline_but_not_its_people(debriefed):
    debriefed(
        "plan add flood --date 2026-02-01 --until 2026-02-21 --title Thaw --instructions Work "
        "--people 'Lee Park' --attach",
        write("case.txt", "made up"),
    )
    debriefed("timeline add DMX-P1 10:00 Crest")
    debriefed("timeline record DMX-E1 10:05")
    debriefed("plan add --like DMX-P1 --date 2027-02-07")
    copy = debriefed.json("plan show DMX-P2")
    assert [copy[k] for k in ("title", "instructions", "until", "owed")] == [
        "Thaw",
        "Work",
        "2027-02-27",
        2,
    ]
    debriefed("attachment get --out copy.txt", copy["attachments"][0]["id"])
    assert Path("copy.txt").read_text() == "made up"
    assert [(e["what"], e["actual"]) for e in debriefed.json("timeline show DMX-P2")["events"]] == [
        ("Crest", None)
    ]


def test_task_book_credit_is_on_the_person_s_record_and_in_the_csv(debriefed):
    debriefed("log idss --people 'Ana Cho' --task-book 'Task 4: briefing'")
    records = [
        page(debriefed, f"report --person '{name}'").text for name in ("Ana Cho", "Lee Park")
    ]
    assert ["Task 4: briefing" in text for text in records] == [True, False]
    debriefed("export csv --out log.csv")
    other = CommandLine("other.db")
    other("init --office DMX")
    other("import log.csv")
    assert other.drills()[-1]["task_book"] == "Task 4: briefing"


@pytest.mark.parametrize(
    ("elements", "warns"),
    [("tornado telephone-failure", True), ("tornado flood", False), ("flood evacuation", False)],
)
def test_unlike_elements_in_one_drill_count_with_a_warning(dmx, elements, warns):
    sheet = write("log.csv", f"date,drill\n2026-03-02,{elements.replace(' ', ';')}\n")
    for command in (f"log {elements}", f"plan add {elements} --date tomorrow", f"import {sheet}"):
        assert ("combining similar" in dmx(command).stderr) == warns
    assert dmx.item(elements.split()[0])["status"] == "complete"


def test_an_assignment_takes_nothing_from_the_next_one_or_from_a_separate_drill(debriefed):
    for month, name in ((9, "Ana Cho"), (10, "Lee Park")):
        plan = debriefed.json(f"plan add flood --date {month}/1/26 --until {month}/10/26")["id"]
        debriefed(f"log --plan {plan} --date {month}/2/26 --people", name)
    debriefed("log flood --date 9/20/26 --type community")
    for record in ("DMX-4", "DMX-P2", "DMX-P1"):
        debriefed(f"debrief {record} --improve {record} --action {record}")
    for record, drill in (("DMX-4", "DMX-4"), ("DMX-P2", "DMX-3"), ("DMX-P1", "DMX-2")):
        shown = debriefed.json(f"debrief {record}")
        assert (shown["improve"], shown["drills"]) == (record, [drill])
        assert [action["text"] for action in shown["actions"]] == [record]


def test_plan_and_drill_debriefs_from_two_databases_are_merged_and_move_together(dmx):
    region = CommandLine("region.db")
    region("init --office OAX")
    dmx("plan add hazmat --date today")
    send(dmx, region)
    region("debrief DMX-P1 --objectives Theirs --went-well Early")
    assert "Early" not in page(region, "kit hazmat --office DMX").text
    dmx("log --plan DMX-P1")
    dmx("debrief DMX-1 --improve Ours")
    send(dmx, region)
    region("debrief DMX-1 --evaluator Kim")
    region("amend DMX-1 --office OAX --reason mistake")
    shown = region.json("debrief OAX-1")
    assert (shown["objectives"], shown["improve"]) == ("Theirs", "Ours")
    assert "Ours" not in page(region, "kit hazmat --office DMX").text
