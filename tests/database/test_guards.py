"""What backing up, restoring and purging refuse or keep out."""

import pytest

from tests.support import write


def test_a_restore_needs_a_backup_that_is_not_the_database_itself(dmx):
    assert "missing.db" in dmx.refuses("db restore missing.db")
    dmx.refuses("db restore", dmx.database)
    assert list(dmx.database.parent.glob("*.bak")) == []


def test_two_restores_in_one_second_keep_both_replaced_databases(dmx):
    dmx("db backup copy.db")
    for element in ("flood", "tornado"):
        dmx("log", element)
        dmx("db restore copy.db")
    assert len(list(dmx.database.parent.glob("*.bak"))) == 2


@pytest.mark.parametrize(
    "command",
    [
        "action add DMX-1 'Call Lee Park'",
        "amend DMX-1 --reason Found --attach notes.txt",
        "staff excuse 'Lee Park' --reason Surgery",
    ],
)
def test_nothing_can_be_added_to_a_record_from_before_the_purge_date(dmx, command):
    dmx("log flood --date 2025-02-03")
    dmx("db purge --before 2025-06-01 --yes")
    dmx("staff add 'Lee Park' --from 2025-01-01")
    dmx("staff remove 'Lee Park' --on 2025-03-01")
    write("notes.txt", "Lee Park took part")
    assert "2025-06-01" in dmx.refuses(command)


def test_a_later_purge_with_an_earlier_date_does_not_let_names_back_in(dmx):
    dmx("db purge --before 2025-06-01 --yes")
    dmx("db purge --before 2025-02-01 --yes")
    dmx("log flood --date 2025-03-03 --people 'Lee Park'")
    assert b"Lee Park" not in dmx.database.read_bytes()


def test_a_staff_list_does_not_bring_in_someone_who_left_before_the_purge_date(dmx):
    dmx("db purge --before 2025-06-01 --yes")
    dmx("staff import", write("staff.csv", "name,left\nAna Cho,\nLee Park,2025-03-01\n"))
    assert [person["name"] for person in dmx.json("staff list --all")["staff"]] == ["Ana Cho"]


def test_a_sheet_brings_no_names_back_to_a_drill_that_was_moved_and_then_purged(dmx):
    sheet = write("log.csv", "date,drill,people\n2025-07-01,flood,Lee Park\n")
    dmx("import", sheet)
    dmx("amend DMX-1 --date 2025-05-01 --reason Typo")
    dmx("db purge --before 2025-06-01 --yes")
    dmx("import", sheet)
    assert b"Lee Park" not in dmx.database.read_bytes()
