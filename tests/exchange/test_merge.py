"""The pure ruling, over random histories of three stores."""

from dataclasses import replace
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from drilltrack.core.exchange.merge import listing, resolve, undo_revision, withdrawn
from drilltrack.core.exchange.revisions import Revision, Stamp, tip_uids
from drilltrack.core.facts import Drill, Participant

BREADTHS = {"office": 1, "laptop": 1, "region": 38}

drills = st.builds(
    Drill,
    st.sampled_from([date(2026, 2, 17), date(2026, 2, 18)]),
    st.just(("tornado",)),
    st.sampled_from([None, "procedural", "operational"]),
    st.lists(st.sampled_from("ABC").map(Participant), unique=True).map(tuple),
    notes=st.sampled_from(["", "x", "x\ny"]),
)
stores = st.sampled_from(list(BREADTHS))
acts = st.sampled_from(["type", "list", "list", "undo", "void", "hear"])


@settings(max_examples=300)
@given(st.lists(st.tuples(stores, acts, drills, stores), min_size=2, max_size=12), st.randoms())
def test_any_history_has_one_ruling_and_a_step_changes_only_what_it_may(steps, dice):
    held = {database: {} for database in BREADTHS}
    for n, (database, act, drill, other) in enumerate(steps):
        revisions, uid = list(held[database].values()), f"{n:02}"
        stamp = Stamp(f"2026-03-01T00:00:{n:02}Z", "", "", database, BREADTHS[database])
        before = resolve(revisions).fact if revisions else None
        own = [r.uid for r in revisions if r.listed and r.stamp.database == database]
        if act == "list":
            step = listing(revisions, drill, uid, stamp)
            assert not before or before.void or set(step.fact.people) >= set(before.people)
        elif act == "undo" and (status := sorted(set(own) - withdrawn(revisions))):
            step = undo_revision(revisions, status[:1], uid, stamp)
            assert step.fact.void or set(step.fact.people) <= set(before.people)
            assert step.fact.void or not before.void
        elif act == "type" or (act == "void" and before and not before.void):
            fact = drill if act == "type" else replace(before, void=True)
            step = Revision(uid, tip_uids(revisions), stamp, fact)
        else:
            held[database] |= held[other]
            continue
        held[database][uid] = step
        # A listing of what stands changes nothing, and takes the long way to say so.
        if step.fact.live:
            again = listing([*revisions, step], step.fact, "zz", stamp)
            assert again.fact == step.fact
    if everything := list({uid: r for each in held.values() for uid, r in each.items()}.values()):
        assert resolve(dice.sample(everything, len(everything))) == resolve(everything)
