from tests.support import write


def owing(desk, day, element="tornado"):
    gaps = desk.json(f"staff gaps --as-of {day}")["gaps"]
    return [gap["person"] for gap in gaps if gap["element"] == element]


def test_who_left_in_may_owes_nothing_in_june_and_who_joined_does(dmx):
    dmx("staff add 'Lee Park'")
    dmx("staff remove 'Park, Lee' --on 2026-05-15")
    dmx("staff add 'Ana Cho' --from 2026-05-10")
    dmx("staff add 'Sam Tran' --not-bound")
    assert owing(dmx, "2026-04-30") == ["Lee Park"]
    assert owing(dmx, "2026-06-01") == ["Ana Cho"]
    dmx("staff add 'lee park' --from 2026-09-01")
    assert (owing(dmx, "2026-06-01"), owing(dmx, "2026-09-01")) == (
        ["Ana Cho"],
        ["Ana Cho", "Lee Park"],
    )


def test_gaps_never_change_the_office_s_status(dmx):
    dmx("staff import", write("staff.csv", "Name\nAna Cho\nLee Park\n"))
    dmx("log tornado --people 'lee  park' --date 2026-02-01")
    dmx("log tornado --people 'Ana Cho' --date 2025-12-31")
    dmx("log tornado --people 'Ana Cho' --type real-event")
    item = dmx.item("tornado")
    assert (item["status"], item["yet_to_drill"]) == ("complete", ["Ana Cho"])
    assert [(row["Person"], row["Done"]) for row in dmx.rows("Participation")] == [
        ("Ana Cho", 0),
        ("Lee Park", 0.05),
    ]
    assert dmx.rows("Summary")[0]["Participation"] == 1 / 40


def test_nobody_owes_an_exempt_element_or_under_a_rule_that_binds_only_the_office(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("office exempt DMX tornado --reason works --from 2026-11-01")
    assert (owing(dmx, "2026-06-01"), owing(dmx, "2025-06-01")) == ([], ["Ana Cho"])
    dmx("init --office TAE")
    dmx("staff add 'Lee Park' --office TAE")
    assert dmx.json("staff gaps --office TAE")["gaps"] == []


def test_on_the_rolling_basis_a_person_s_drill_lasts_a_year(desk):
    desk("init --office DMX --basis rolling --since 2025-01-01")
    desk("staff add 'Ana Cho'")
    desk("log tornado --people 'Ana Cho' --date 2025-06-01")
    assert (owing(desk, "2026-06-01"), owing(desk, "2026-06-02")) == ([], ["Ana Cho"])


def test_a_near_miss_is_suggested_and_never_merged(dmx):
    dmx("staff add 'Ana Muñoz'")
    warnings = dmx("log tornado --people 'Ana Munoz; Pat Visitor'").stderr
    assert 'Did you mean "Ana Muñoz"?' in warnings
    assert "guests of DMX: Pat Visitor" in warnings
    assert owing(dmx, "today") == ["Ana Muñoz"]
    assert "already on" in dmx.refuses("staff add 'MUÑOZ, ANA'")
    assert 'Did you mean "Ana Muñoz"' in dmx.refuses("staff remove 'A. Munoz'")


def test_an_unchanged_list_adds_nothing_after_someone_comes_back(dmx):
    dmx("staff import", write("staff.csv", "Name,End Date\nPat Cho,5/15/2026\n"))
    dmx("staff add 'Pat Cho' --from 2026-09-01")
    assert dmx.json("staff import staff.csv")["unchanged"] == 1


def test_a_renamed_person_keeps_their_drills(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff add 'Lee Park'")
    dmx("log tornado --people 'Ana Cho'")
    dmx("staff rename 'Ana Cho' 'Ana Novak'")
    assert owing(dmx, "today") == ["Lee Park"]
    assert dmx.json("log flood --people 'ana cho'")["people"] == ["Ana Novak"]
    assert "someone else" in dmx.refuses("staff rename 'Ana Novak' 'Lee Park'")


def test_a_staff_list_is_all_or_nothing_and_never_undoes_a_correction(dmx):
    good = "Last Name,First Name,Start Date,Left,Must drill,Title\n"
    good += "Park,Lee,3/1/2025,,yes,Lead\nCho,Ana,,5/1/2026,no,\n"
    error = dmx.refuses(
        "staff import", write("staff.csv", good + "Tran,Sam,soon,,\nDesai,Kira,,,maybe\n")
    )
    assert "row 4" in error
    assert "row 5" in error
    assert "left out: Title" in dmx("staff import", write("staff.csv", good)).stderr
    dmx("staff set 'Lee Park' --from 2025-04-01")
    dmx("staff remove 'Lee Park' --on 2026-12-01")
    assert dmx.json("staff import staff.csv") == {"added": 0, "changed": 0, "unchanged": 2}
    listed = [
        (p["name"], p["joined"], p["left"], p["bound"])
        for p in dmx.json("staff list --all")["staff"]
    ]
    assert listed == [
        ("Ana Cho", "2025-01-01", "2026-05-01", False),
        ("Lee Park", "2025-04-01", "2026-12-01", True),
    ]
