"""Answers that a later release changed on purpose. The recordings themselves are never edited."""


def correct_step(release, command, then, now):
    """Bring the recorded JSON of a script's step up to date, in place."""
    if release != 1:
        return
    if command.startswith("plan add hazmat --date 2026-12-18"):
        # `plan list` has always said this about a plan whose day has passed.
        then["unlogged"] = True
    if command.startswith("rules elements"):
        # Another unit took over AFWA's work in 2009. The old name is now an alias.
        old, new = then["elements"][31], now["elements"][31]
        assert {old["name"], *old["aliases"]} < set(new["aliases"])
        old |= {"name": new["name"], "aliases": new["aliases"]}
    if command.startswith("plan auto"):
        # Which days are federal holidays depends on the version of `holidays`.
        for plan in then["planned"]:
            del plan["date"]


def correct_contents(release, database, command, then, now):
    """Bring the recorded JSON about a frozen database up to date, in place."""
    if (release, database, command) == (1, "region", "show DMX-1"):
        # Today's rules would not void this drill. The upgrade adds a revision that keeps it void.
        [added] = now["revisions"][len(then["revisions"]) :]
        assert added["values"]["void"] and added["reason"]
        then |= {"revisions": [*then["revisions"], added], "conflicts": []}
