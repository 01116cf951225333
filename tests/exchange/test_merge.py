"""The pure merge, on a worked example and on random histories of three databases."""

from dataclasses import replace
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from drilltrack.core.exchange.merge import resolve, sheet_revision, undo_revision, withdrawn_uids
from drilltrack.core.exchange.revisions import Revision, Stamp, tip_uids
from drilltrack.core.facts import Drill, Participant, names_on

BREADTHS = {"office": 1, "laptop": 1, "region": 38}

drills = st.builds(
    Drill,
    st.sampled_from([date(2026, 2, 17), date(2026, 2, 18)]),
    st.just(("tornado",)),
    st.sampled_from([None, "procedural", "operational"]),
    st.lists(st.sampled_from("ABC").map(Participant), unique=True).map(tuple),
    notes=st.sampled_from(["", "x", "x\ny"]),
)
databases = st.sampled_from(list(BREADTHS))
actions = st.sampled_from(["type", "list", "list", "undo", "void", "receive"])


def test_the_example_in_the_module_docstring():
    revisions = []

    def drill(*names):
        return Drill(date(2026, 2, 17), ("tornado",), people=tuple(map(Participant, names)))

    def add(revision):
        revisions.append(revision)
        return names_on(resolve(revisions).fact)

    stamp = Stamp("2026-03-01T00:00:00Z", "", "", "office", 1)
    assert add(Revision("1", (), stamp, drill("Ana"))) == ["Ana"]
    assert add(sheet_revision(revisions, drill("Ana", "Lee"), "2", stamp)) == ["Ana", "Lee"]
    assert add(Revision("3", ("2",), stamp, drill("Lee"))) == ["Lee"]
    assert add(sheet_revision(revisions, drill("Ana", "Sam"), "4", stamp)) == ["Lee", "Sam"]
    assert add(undo_revision(revisions, ["4"], "5", stamp)) == ["Lee"]


@settings(max_examples=300)
@given(
    st.lists(st.tuples(databases, actions, drills, databases), min_size=2, max_size=12),
    st.randoms(),
)
def test_any_history_has_one_result_and_a_step_changes_only_what_it_may(steps, random):
    known = {database: {} for database in BREADTHS}
    for n, (database, action, drill, other) in enumerate(steps):
        revisions, uid = list(known[database].values()), f"{n:02}"
        stamp = Stamp(f"2026-03-01T00:00:{n:02}Z", "", "", database, BREADTHS[database])
        before = resolve(revisions).fact if revisions else None
        sheet_uids = [r.uid for r in revisions if r.listed and r.stamp.store == database]
        if action == "list":
            step = sheet_revision(revisions, drill, uid, stamp)
            assert not before or before.void or set(step.fact.people) >= set(before.people)
        elif action == "undo" and (active := sorted(set(sheet_uids) - withdrawn_uids(revisions))):
            step = undo_revision(revisions, active[:1], uid, stamp)
            assert step.fact.void or set(step.fact.people) <= set(before.people)
            assert step.fact.void or not before.void
        elif action == "type" or (action == "void" and before and not before.void):
            fact = drill if action == "type" else replace(before, void=True)
            step = Revision(uid, tip_uids(revisions), stamp, fact)
        else:
            known[database] |= known[other]
            continue
        known[database][uid] = step
        # Listing the current drill again forces a full merge, which must change nothing.
        if step.fact.live:
            again = sheet_revision([*revisions, step], step.fact, "zz", stamp)
            assert again.fact == step.fact
    everything = list({uid: r for by_uid in known.values() for uid, r in by_uid.items()}.values())
    if everything:
        assert resolve(random.sample(everything, len(everything))) == resolve(everything)
