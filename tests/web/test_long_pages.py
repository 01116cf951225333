"""A page stays short when there is much to say, and loses nothing by it."""

from tests.support import flat
from tests.web.visitor import said


def test_a_region_shows_its_worst_offices_and_folds_the_rest(site, visit):
    site("init --region CR --since 2025-01-01")
    page = visit("region").page("/regions/CR?period=2025")
    shown, folded = page.select(".verdicts")
    assert (len(shown.select("tbody")), len(folded.select("tbody"))) == (10, 28)
    assert flat(folded.find_parent("details").summary.text) == (
        "The other 28 offices: 28 not compliant (28 with no recent data)"
    )
    assert [remarks.text for remarks in shown.select(".remarks")[:2]] == [
        "Missed: Tornado, Severe Thunderstorm, Flash Flood and 16 more. 1 person is behind.",
        "Not on record: all 20.",
    ]


def test_a_region_with_no_drills_is_told_what_to_do_and_shown_no_flat_chart(visit):
    page = visit("south").page("/regions/SR")
    assert page.find("a", string="Upload an office's bundle or log")
    assert not page.select(".chart")


def test_earlier_drills_are_folded_away(site, visit):
    for day in range(1, 22):
        site(f"log tornado --office DMX --date 2025-03-{day:02} --people 'Ana Cho'")
    page = visit("manager").page("/offices/DMX/elements/tornado")
    latest = page.select("[aria-label=Records] tbody tr")
    earlier = page.select("details tbody tr")
    assert (len(latest), len(earlier)) == (12, 9)
    assert "Mar 21, 2025" in latest[0].text


def test_a_staff_list_s_preview_marks_who_is_new_and_what_changes(visit):
    listed = b"name,email\nAna Cho,ana@example.gov\nKim Tran,\nLee Park,"
    page = visit("manager").send("/offices/DMX/people/import", file=("staff.csv", listed))
    assert [flat(th.get_text(" ")) for th in page.select("[aria-label*=staff] tbody th")] == [
        "Ana Cho Changed Email: ana@example.gov",
        "Kim Tran New",
        "Lee Park",
    ]


def test_several_warnings_share_a_box(visit):
    roster = "date,shift,person\n" + "\n".join(
        f"2027-01-0{n},D,{name}" for n, name in enumerate(("Al Ito", "Bo Ray", "Cy Fox"), 1)
    )
    page = visit("manager").send("/offices/DMX/plans/roster", file=("roster.csv", roster.encode()))
    assert "Al Ito" in said(page)
    assert len(page.select(".notice.several li")) >= 3
