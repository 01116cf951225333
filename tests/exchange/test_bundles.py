import json
import shutil
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.files import Upload
from drilltrack.service.exchange.bundles import merge_bundle
from drilltrack.service.reporting import exports
from drilltrack.service.session import Caller, Selection, opened
from tests.support import DATA, CommandLine, flat, send, write

OFFICES = ("DMX", "TAE", "SPC")
days = st.sampled_from(["2025-03-01", "2025-12-31", "2026-01-01", "2026-08-15"])
elements = st.sampled_from(
    ["tornado", "evacuation", "evacuation flood", "service-backup", "afwa-backup"]
)
steps = st.one_of(
    st.builds(
        "log {} --date {} --people {} --office OFFICE".format, elements, days, st.sampled_from("AB")
    ),
    st.builds("amend OFFICE-1 --date {} --notes STEP --reason fix".format, days),
    st.just("void OFFICE-2 --reason slip"),
    st.builds(
        "office exempt OFFICE {} --from {} --reason works".format,
        st.sampled_from(["tornado", "afwa"]),
        days,
    ),
    st.builds("office set OFFICE --basis {}".format, st.sampled_from(["fiscal", "rolling"])),
    st.builds("plan add {} --date 2027-02-01 --office OFFICE".format, elements),
    st.just("staff add STEP --office OFFICE"),
)


@settings(max_examples=6)
@given(st.lists(st.tuples(st.sampled_from(OFFICES), steps), min_size=6, max_size=16), st.randoms())
def test_bundles_in_any_order_and_twice_over_equal_one_database(clock, work, random):
    folder = Path(mkdtemp(dir="."))
    whole, region = CommandLine(folder / "whole.db"), CommandLine(folder / "region.db")
    office_clis = {office: CommandLine(folder / f"{office}.db") for office in OFFICES}
    region("init --office DMX --office OAX")
    whole("init --office OAX")
    bundles = []
    for office, cli in office_clis.items():
        for each in (cli, whole):
            each(f"init --office {office} --since 2025-01-01")
    first = [(office, "log flood --date 2025-03-01 --office OFFICE") for office in OFFICES * 2]
    for n, (office, step) in enumerate(first + work):
        if step.startswith("void") and whole.json(f"show {office}-2")["void"]:
            continue
        for cli in (office_clis[office], whole):
            cli(step.replace("OFFICE", office).replace("STEP", f"step{n}"))
        bundles.append(folder / f"{n}.json")
        office_clis[office]("export bundle --out", bundles[-1])

    for bundle in random.sample(bundles * 2, len(bundles) * 2):
        region("import", bundle)

    def seen(cli):
        drills = [{k: v for k, v in drill.items() if k != "uid"} for drill in cli.drills("--all")]
        return drills, [cli.json(c) for c in ("status", "action list", "plan list", "staff gaps")]

    assert seen(region) == seen(whole)
    region("db check")


def test_everything_travels_and_a_new_office_is_added(tae, clock):
    region = CommandLine("region.db")
    region("init --office JAX")
    tae("staff add 'Lee Park'")
    tae("plan add backup --date 2026-12-01")
    tae("timeline add TAE-P1 10:00 'Hand over'")
    tae("log --plan TAE-P1 --attach", write("sheet.pdf", b"\x00signed"))
    tae("export bundle --out bundle.json")
    clock.move_to("2027-01-10")
    assert "New here TAE" in flat(region("import bundle.json").stdout)
    for command in ("show TAE-1", "office show TAE", "staff list", "timeline show TAE-1"):
        assert region.json(command) == tae.json(command)
    region("attachment get TAE-F1 --out back.pdf")
    assert Path("back.pdf").read_bytes() == b"\x00signed"
    assert [str(row["Data as of"]) for row in region.rows("Summary")] == ["Kept here", "2026-12-20"]


@pytest.mark.parametrize("region_first", [True, False])
def test_when_both_amend_the_office_wins_and_both_versions_are_kept(
    dmx, region, clock, region_first
):
    dmx("log tornado --date 2026-02-01")
    send(dmx, region, "old.json")
    for cli in (region, dmx) if region_first else (dmx, region):
        clock.tick(60)
        cli(f"amend DMX-1 --date 2026-02-0{2 if cli is dmx else 3} --reason checked")
    assert "Date: 2026-02-02 (was 2026-02-03)" in send(dmx, region).stdout
    region("import old.json")
    shown = region.json("show DMX-1")
    assert (shown["date"], len(shown["revisions"])) == ("2026-02-02", 3)
    assert shown["conflicts"][0]["values"]["date"] == "2026-02-03"
    region("export bundle --office DMX --out back.json")
    dmx("import back.json")
    assert dmx.json("show DMX-1")["date"] == "2026-02-02"
    region("conflicts --settle DMX-1")
    region("import bundle.json")
    assert region.json("conflicts")["conflicts"] == []


def test_an_old_bundle_never_undoes_the_region_s_correction(dmx, region):
    dmx("log tornado")
    send(dmx, region)
    region("void DMX-1 --reason 'office says it was not held'")
    send(dmx, region)
    assert (region.drills(), region.json("conflicts")["conflicts"]) == ([], [])


def test_a_drill_entered_in_both_databases_is_one_drill(dmx, region):
    for cli in (dmx, region):
        cli("import", DATA / "clean.csv")
    region("void DMX-2 --reason 'never held'")
    dmx("amend DMX-1 --date 2026-02-18 --reason checked")
    for _ in range(2):
        send(dmx, region)
    # The region had not seen the office's own entry when it voided its copy.
    assert [(d["date"], d["void"]) for d in region.drills("--all")] == [
        ("2026-02-18", False),
        ("2026-03-04", False),
        ("2026-10-21", False),
    ]


def test_undoing_the_region_s_sheet_leaves_a_drill_that_the_office_also_logged(dmx, region):
    dmx("log evacuation --date 2026-03-04")
    region("import", DATA / "clean.csv")
    send(dmx, region)
    region("undo-import 1")
    assert [drill["elements"] for drill in region.drills()] == [["evacuation"]]


@pytest.mark.parametrize("options", ["--office DMX", "--region CR"])
def test_a_default_that_no_one_chose_gives_way_without_a_conflict(cli, clock, options):
    cli("init --office DMX --basis fiscal")
    clock.move_to("2028-01-05")
    other = CommandLine("other.db")
    other(f"init {options}")
    assert "Conflict" not in send(cli, other).stdout
    assert other.json("office show DMX")["settings"] == {"since": "2026-10-01", "basis": "fiscal"}


def test_a_conflict_can_be_settled_for_the_other_version(dmx, region):
    region("office set DMX --email hq@example.gov")
    dmx("office set DMX --email mic@example.gov")
    send(dmx, region)
    [conflict] = region.json("conflicts")["conflicts"]
    region(f"conflicts --settle {conflict['id']} --use-other")
    assert region.json("office show DMX")["settings"]["email"] == "hq@example.gov"


def test_a_short_id_that_is_taken_gets_another(dmx, region):
    region("log flood --office DMX")
    dmx("log tornado")
    send(dmx, region)
    assert [(d["id"], d["elements"]) for d in region.drills()] == [
        ("DMX-1", ["flood"]),
        ("DMX-2", ["tornado"]),
    ]


def test_the_region_s_packs_judge_and_other_packs_get_a_warning(dmx, region):
    assert not send(dmx, region).stderr
    lax = dmx("rules show central").stdout.replace('level = "required"', 'level = "recommended"')
    dmx("rules add", write("lax.toml", lax))
    assert "other rule packs (central)" in send(dmx, region).stderr
    assert region.item("tornado", "--office DMX")["level"] == "required"


def test_a_bundle_can_be_undone_until_something_is_built_on_it(region):
    tae = CommandLine("tae.db")
    tae("init --office TAE")
    before = region.json("status")
    tae("log backup --attach", write("sheet.pdf", "signed"))
    send(tae, region)
    region("undo-import")
    assert region.json("status") == before
    region("db check")
    send(tae, region)
    region("log flood --office TAE")
    assert "would lose that work" in region.refuses("undo-import")


def edited(change):
    document = json.loads((DATA / "format-1.bundle.json").read_text("utf-8"))
    change(document, next(record for record in document["records"] if record["kind"] == "drill"))
    return json.dumps(document)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda bundle, drill: bundle.update(version=99), "newer drilltrack"),
        (lambda bundle, drill: bundle.update(format="other"), "not a bundle"),
        (lambda bundle, drill: bundle.update(files={}), "is missing its file"),
        (
            lambda bundle, drill: bundle.update(files=dict.fromkeys(bundle["files"], "AAAA")),
            "checksum",
        ),
        (lambda bundle, drill: bundle["records"].pop(0), "no start date"),
        (lambda bundle, drill: drill["revisions"].reverse(), "out of order"),
        (lambda bundle, drill: drill["revisions"][-1]["fact"].update(date="2099-01-01"), "future"),
        (lambda bundle, drill: drill["revisions"][-1]["fact"].update(color="red"), "color"),
    ],
    ids=range(8),
)
def test_an_invalid_bundle_is_refused(dmx, change, cause):
    assert cause in dmx.refuses("import", write("bundle.json", edited(change)))


def test_a_bundle_cannot_reach_another_office_s_record_by_its_uid(dmx, region):
    victim = region.json("log tornado --office OAX")["uid"]
    mine = dmx.json("log flood")["uid"]
    dmx("void 1 --reason mistake")
    dmx("export bundle --out bundle.json")
    write("bundle.json", Path("bundle.json").read_text("utf-8").replace(mine, victim))
    assert "unique id of a different record" in region.refuses("import bundle.json")


def leaves(node):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(child, dict | list):
            yield from leaves(child)


@settings(max_examples=200)
@given(
    st.integers(0, 10_000),
    st.sampled_from(
        [None, "", "x", "9999-12-31", "0001-01-01", "OAX", -1, 2**70, True, [], ["x"], {}]
    ),
)
def test_any_damage_is_refused_or_leaves_a_database_that_works(dmx, where, value):
    def damage(bundle, _):
        spots = list(leaves(bundle))
        node, key = spots[where % len(spots)]
        node[key] = value

    caller = Caller(Path(shutil.copy(dmx.database, "trial.db")), "tester", lambda _: None)
    with suppress(UserError), opened(caller, "write") as session:
        merge_bundle(session, Upload("bundle.json", edited(damage).encode()))
        assert exports.region_report(session, Selection()).offices
