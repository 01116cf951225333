"""The word "backup" means the backup test that the rules give each office."""

import pytest

from tests.support import DATA, credited, flat, guesses, write

CENTER_LOG = DATA / "imports/center-log.csv"
OWN_TESTS = {
    "SPC": "afwa-backup",
    "WGRFC": "rfc-mobile-backup",
    "TAE": "service-backup",
    "DMX": "service-backup",
    "BOX": "service-backup",
    "MBRFC": "service-backup",
}


def start(cli, *offices):
    cli("init --since 2025-01-01", *(f"--office={office}" for office in offices))


def elements(cli):
    return [element for _, _, element in sorted(credited(cli))]


@pytest.mark.parametrize(("office", "expected"), OWN_TESTS.items())
def test_importing_and_logging_backup(cli, office, expected):
    start(cli, office)
    cli("import", CENTER_LOG)
    cli("log backup --date 2026-08-03")
    assert elements(cli) == [expected] * 3


def test_an_office_with_several_tests_is_asked_which(cli):
    start(cli, "AWC")
    assert "afwa-backup, tpc-backup, hnl-backup" in flat(cli.refuses("log backup"))
    assert "afwa-backup or tpc-backup or hnl-backup" in flat(cli.refuses("import", CENTER_LOG))
    answers = ["--means", "AWC: Backup=tpc-backup", "--means", "Backup test=hnl-backup"]
    cli("import", CENTER_LOG, *answers)
    assert elements(cli) == ["tpc-backup", "hnl-backup"]


def test_each_row_gets_its_own_offices_test(cli):
    expected = OWN_TESTS | {"AWC": "afwa-backup"}
    start(cli, *expected)
    write("log.csv", "Office,Date,Drill\n" + "".join(f"{o},2/10/26,Backup\n" for o in expected))
    cli("import log.csv", *guesses(cli.refuses("import log.csv")))
    assert {office: element for office, _, element in credited(cli)} == expected


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("Date,Drill\n2/10/26,Quarterly backup test", ["afwa-backup"]),
        ("Date,Drill\n2/10/26,Backup with Offutt", ["afwa-backup"]),
        ("Date,Drill\n2/10/26,Backup + tornado", ["afwa-backup", "tornado"]),
        ("Date,Drill\n2/10/26,Backup (TPC)", ["tpc-backup"]),
        ("Date,Drill\n2/10/26,Service backup", ["service-backup"]),
        ("Date,Drill\n2/10/26,Backup power", ["emergency-power"]),
        ("Name,Backup,Tornado\nLee Park,2/10/26,3/4/26", ["afwa-backup", "tornado"]),
        ("Backup test\n\nDate,Name\n2/10/26,Lee Park", ["afwa-backup"]),
    ],
)
def test_the_ways_that_a_center_writes_it(cli, sheet, expected):
    start(cli, "SPC")
    first = cli("import", write("log.csv", sheet), code=None)
    if first.exit_code:
        cli("import log.csv", *guesses(first.stderr))
    assert elements(cli) == expected


def test_an_answer_can_still_choose_service_backup(cli):
    start(cli, "SPC")
    cli("import", CENTER_LOG, "--means", "Backup=service-backup")
    assert elements(cli) == ["service-backup", "afwa-backup"]
