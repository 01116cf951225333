"""What an office's database and a region's should contain, from the rules in docs/rules.md.

The model knows nothing of records or revisions. It is a set of things that were said about a
*slot* (a date and an element), each with the steps that its author had seen.
"""

from dataclasses import dataclass, field

OFFICE, REGION = "office", "region"
HELD = "held"


@dataclass(frozen=True)
class Step:
    """One thing that a database did to a slot."""

    number: int
    database: str
    slot: tuple
    #: "log", "amend", "void", "sheet", "export" or "undo".
    kind: str
    #: The import that a sheet, an export or an undo is about.
    sheet: int | None
    seen: frozenset = field(compare=False, repr=False)

    @property
    def is_row(self):
        return self.kind in ("sheet", "export")

    def shares_history_with(self, other):
        return not self.seen.isdisjoint(other.seen)


@dataclass(frozen=True)
class Statement:
    """That a drill was held, or that someone was there."""

    step: Step
    claim: str
    #: False if an amendment only left it as it was.
    is_new: bool
    #: True if this step put it on a drill that was already there.
    is_addition: bool


@dataclass(frozen=True)
class Removal:
    step: Step
    claim: str
    #: False if the claim was already gone, or had never been made.
    is_new: bool


@dataclass
class Knowledge:
    """All that one database has done or been told. A bundle is a union of these sets."""

    steps: set = field(default_factory=set)
    statements: set = field(default_factory=set)
    removals: set = field(default_factory=set)
    #: The statements of the imported exports that the office's own records have taken over.
    taken_over: set = field(default_factory=set)

    def learn(self, other):
        for name, facts in vars(other).items():
            getattr(self, name).update(facts)

    def forget_names(self, slot):
        for facts in (self.statements, self.removals, self.taken_over):
            facts -= {each for each in facts if each.step.slot == slot and each.claim != HELD}

    def claims(self, slot):
        claims = {s.claim for s in self.statements if s.step.slot == slot and self.counts(s)}
        return claims if HELD in claims else set()

    def exported_names(self, slot):
        rows = (s for s in self.statements if (s.step.slot, s.step.kind) == (slot, "export"))
        return {statement.claim for statement in rows} - {HELD}

    def counts(self, statement):
        return not (
            self.is_undone(statement.step)
            or statement in self.taken_over
            or self.fell_with_its_source(statement)
            or any(self.overrules(removal, statement) for removal in self.removals)
        )

    def is_undone(self, row, known_to=None):
        steps = known_to.seen if known_to else self.steps
        return row.is_row and any(s.kind == "undo" and s.sheet == row.sheet for s in steps)

    def is_gone(self, row):
        """Return whether a row was undone, and its database has no other sheet with that row."""

        def content(step):
            claims = {s.claim for s in self.statements if s.step == step}
            return step.database, step.kind, step.slot, claims

        return self.is_undone(row) and all(
            self.is_undone(step) for step in self.steps if content(step) == content(row)
        )

    def sources(self, step, claim):
        """Return the statements of a claim that a step had seen."""
        return {s for s in self.statements if s.step in step.seen and s.claim == claim}

    def fell_with_its_source(self, statement):
        """Return whether an amendment repeated something from a sheet that no longer counts."""
        step = statement.step
        if step.kind != "amend":
            return False
        sources = {s for s in self.sources(step, statement.claim) if s.is_new}
        if not statement.is_new and sources and sources <= self.taken_over:
            return True
        undone = [s for s in sources if self.is_gone(s.step) and not self.is_undone(s.step, step)]
        # The region's amendment does not keep what the office undoes.
        if step.database == REGION and any(s.step.database == OFFICE for s in undone):
            return True
        # A name that a later sheet added goes with it, unless the amendment retyped the names.
        retyped = any(s.step == step and s.is_new for s in self.statements | self.removals)
        return not retyped and any(s.is_addition for s in undone)

    def overrules(self, removal, statement):
        fix, said = removal.step, statement.step
        if (fix.slot, removal.claim) != (said.slot, statement.claim):
            return False
        if said in fix.seen:
            return True
        if not (removal.is_new and fix.shares_history_with(said)):
            return False
        if not said.is_row:
            return fix.database == OFFICE and fix not in said.seen
        # A sheet brings nothing back, unless the region removed what the office had never said.
        was_said = any(s.step.database == OFFICE for s in self.sources(fix, removal.claim))
        return fix.database == OFFICE or said.database == REGION or was_said

    def take_over(self):
        """Stop counting what the exports only repeat from the office."""
        rows = [s for s in self.statements if s.step.kind == "export"]
        for statement in rows:
            row = statement.step
            word = {
                each.claim
                for each in self.statements | self.removals
                if (each.step.slot, each.step.database) == (row.slot, OFFICE) and each.is_new
            }
            has_other_names = bool(self.claims(row.slot) - word)
            if statement.claim in word and not (statement.claim == HELD and has_other_names):
                self.taken_over.add(statement)
