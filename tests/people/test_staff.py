import pytest

from tests.support import PASSWORD, CommandLine, send, write


def remaining(cli, day, element="tornado"):
    gaps = cli.json(f"staff gaps --as-of {day}")["gaps"]
    return [gap["person"] for gap in gaps if gap["element"] == element]


def test_in_june_a_person_who_joined_in_may_needs_drills_and_one_who_left_does_not(dmx):
    dmx("staff add 'Lee Park'")
    dmx("staff remove 'Park, Lee' --on 2026-05-15")
    dmx("staff add 'Ana Cho' --from 2026-05-10")
    dmx("staff add 'Sam Tran' --not-bound")
    assert remaining(dmx, "2026-04-30") == ["Lee Park"]
    assert remaining(dmx, "2026-06-01") == ["Ana Cho"]
    dmx("staff add 'lee park' --from 2026-09-01")
    assert (remaining(dmx, "2026-06-01"), remaining(dmx, "2026-09-01")) == (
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
    assert dmx.rows("Summary")[0]["People behind"] == 1


def test_no_one_needs_an_element_that_is_exempt_or_required_only_of_the_office(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("office exempt DMX tornado --reason works --from 2026-11-01")
    assert (remaining(dmx, "2026-06-01"), remaining(dmx, "2025-06-01")) == ([], ["Ana Cho"])
    dmx("init --office TAE")
    dmx("staff add 'Lee Park' --office TAE")
    assert dmx.json("staff gaps --office TAE")["gaps"] == []


def test_on_the_rolling_basis_a_person_s_drill_lasts_a_year(cli):
    cli("init --office DMX --basis rolling --since 2025-01-01")
    cli("staff add 'Ana Cho'")
    cli("log tornado --people 'Ana Cho' --date 2025-06-01")
    assert (remaining(cli, "2026-06-01"), remaining(cli, "2026-06-02")) == ([], ["Ana Cho"])


def test_a_near_miss_is_suggested_and_never_merged(dmx):
    dmx("staff add 'Ana Muñoz'")
    warnings = dmx("log tornado --people 'Ana Munoz; Pat Visitor'").stderr
    assert 'Did you mean "Ana Muñoz"?' in warnings
    assert "guests of DMX: Pat Visitor" in warnings
    assert remaining(dmx, "today") == ["Ana Muñoz"]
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
    assert remaining(dmx, "today") == ["Lee Park"]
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
    dmx("staff import", write("staff.csv", good))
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


def test_an_import_can_change_whether_someone_must_drill_and_change_it_back(dmx):
    for answer in ("yes", "no", "yes"):
        dmx("staff import", write("staff.csv", f"Name,Bound\nAna Cho,{answer}\n"))
        assert remaining(dmx, "today") == (["Ana Cho"] if answer == "yes" else [])


def test_a_name_is_kept_as_it_was_typed(dmx):
    assert dmx.json("staff add 'J.R. Vance'")["name"] == "J.R. Vance"
    assert dmx.json("log flood --people 'Vance, J.R.'")["people"] == ["J.R. Vance"]


LANES = "Name,Email\nChris Lane,cl@example.gov\nChris Lane,lane2@example.gov\n"


@pytest.mark.parametrize(
    "typed",
    [
        "Chris Lane (lane2@example.gov)",
        "chris lane <LANE2@example.gov>",
        "lane2@example.gov",
        "DMX-R2",
    ],
)
def test_two_people_share_a_name_and_the_manager_tells_them_apart(dmx, typed):
    assert dmx.json("staff import", write("staff.csv", LANES))["added"] == 2
    assert dmx.json("staff import staff.csv")["unchanged"] == 2
    assert '"Chris Lane (cl@example.gov)" or' in dmx.refuses("log tornado --people 'Chris Lane'")
    sheet = write("log.csv", "date,drill,people\n2026-02-01,tornado,Chris Lane\n")
    assert "could be" in dmx.refuses("import", sheet)
    dmx("log tornado --people", typed)
    assert remaining(dmx, "today") == ["Chris Lane (cl@example.gov)"]
    dmx("export csv --out log.csv")
    assert dmx.json("import log.csv")["known"] == 1


@pytest.mark.parametrize("listed_first", [True, False])
def test_a_newcomer_with_the_same_name_gets_none_of_the_other_s_drills(dmx, listed_first):
    commands = ["staff add 'Chris Lane'", "log tornado --people 'Chris Lane'"]
    for command in commands if listed_first else reversed(commands):
        dmx(command)
    assert "--namesake" in dmx.refuses("staff add 'Chris Lane'")
    dmx("staff add 'Chris Lane' --namesake")
    assert remaining(dmx, "today") == ["Chris Lane (DMX-R2)"]
    dmx("amend 1 --people 'Chris Lane; Pat' --reason 'Pat came too'")
    dmx("staff rename DMX-R1 'Chris Novak'")
    assert remaining(dmx, "today") == ["Chris Lane (DMX-R2)"]


def test_an_earlier_drill_by_a_name_that_two_share_is_not_guessed_at(dmx):
    dmx("log tornado --people 'Chris Lane'")
    dmx("staff import", write("staff.csv", LANES))
    assert len(remaining(dmx, "today")) == 2


def test_someone_rehired_and_renamed_keeps_their_drills_and_their_account(dmx):
    dmx("staff add 'Ana Cho' --email ana@example.gov")
    dmx("user add ana@example.gov --role staff --password-stdin", input=PASSWORD)
    dmx("log tornado --date 2026-02-01 --people 'Ana Cho'")
    dmx("staff remove 'Ana Cho' --on 2026-03-01")
    dmx("staff add 'Ana Cho' --from 2026-09-01")
    dmx("staff rename 'Ana Cho' 'Ana Novak'")
    assert (remaining(dmx, "today"), remaining(dmx, "today", "flood")) == ([], ["Ana Novak"])
    assert dmx.json("user list")["users"][0]["person"] == "Ana Novak"


def test_people_entered_in_both_databases_are_matched_by_name_and_address(dmx):
    region = CommandLine("region.db")
    region("init --region CR --since 2025-01-01")
    region("staff add 'Chris Lane' --email lane2@example.gov --office DMX")
    region("log tornado --office DMX --people 'Chris Lane'")
    dmx("staff import", write("staff.csv", LANES))
    send(dmx, region)
    send(region, dmx, options="--office DMX")
    assert remaining(region, "today") == remaining(dmx, "today") == ["Chris Lane (cl@example.gov)"]


def test_a_position_that_is_also_a_heading_is_not_read_as_a_header(dmx):
    rows = "Name,Position\nAna Cho,Forecaster\nForecaster,\nLee Park,MIC\n"
    rows += "Name,Position\nKim Ito,Staff\n"
    dmx("staff import", write("staff.csv", rows))
    listed = [(person["name"], person["position"]) for person in dmx.json("staff list")["staff"]]
    assert listed == [("Ana Cho", "Forecaster"), ("Kim Ito", "Staff"), ("Lee Park", "MIC")]


@pytest.mark.parametrize("by_import", [False, True])
def test_a_former_employee_s_name_with_a_different_email_is_a_different_person(dmx, by_import):
    dmx("staff add 'Lee Park' --email lee@example.gov")
    dmx("log hazmat --people 'Lee Park' --date 2026-03-02")
    dmx("staff remove 'Lee Park' --on 2026-06-01")
    if by_import:
        dmx(
            "staff import",
            write("s.csv", "name,joined,email\nLee Park,2026-12-15,l2@example.gov\n"),
        )
    else:
        dmx("staff add 'Lee Park' --from 2026-12-15 --email l2@example.gov")
    assert dmx.item("hazmat")["yet_to_drill"] == ["Lee Park (l2@example.gov)"]


def test_the_csv_identifies_a_person_whose_name_is_now_shared(dmx):
    dmx("staff add 'Sam Fox'")
    dmx("log hazmat --people 'Sam Fox'")
    dmx("staff add 'Sam Fox' --namesake")
    dmx("export csv --out log.csv")
    dmx("import log.csv")
    assert (len(dmx.drills()), dmx.item("hazmat")["yet_to_drill"]) == (1, ["Sam Fox (DMX-R2)"])
