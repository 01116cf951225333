"""An office together with what the database says about it: settings, exemptions and tracking."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple, cast

from drilltrack.core.facts import ElementSpan, Exemption, Fact, Setting, Tracking
from drilltrack.core.offices import Office
from drilltrack.core.periods import Basis, Span, joined
from drilltrack.core.settings import blackout_days


class Profile(NamedTuple):
    office: Office
    settings: Mapping[str, str]
    exemptions: tuple[Exemption, ...] = ()
    trackings: tuple[Tracking, ...] = ()

    @property
    def since(self) -> date:
        """The day that tracking starts. Earlier periods do not count against the office."""
        return date.fromisoformat(self.settings["since"])

    @property
    def basis(self) -> Basis:
        return cast(Basis, self.settings["basis"])

    def family(self, kind: str) -> dict[str, str]:
        """Return the values of the settings that are named `kind:key`, by key."""
        return {
            name.partition(":")[2]: value
            for name, value in self.settings.items()
            if name.startswith(f"{kind}:")
        }

    @property
    def blackouts(self) -> dict[Span, str]:
        """The days that the planner avoids, each with its reason."""
        reasons = self.family("blackout")
        return {blackout_days(key): reasons[key] for key in sorted(reasons)}


def profile_from(office: Office, facts: Sequence[Fact]) -> Profile:
    return Profile(
        office,
        {fact.name: fact.value or "" for fact in facts if isinstance(fact, Setting)},
        tuple(fact for fact in facts if isinstance(fact, Exemption)),
        tuple(fact for fact in facts if isinstance(fact, Tracking)),
    )


def spans_of(facts: Iterable[ElementSpan], element: str) -> tuple[Span, ...]:
    """Return the days that these exemptions or trackings cover for one element."""
    return joined(fact.span for fact in facts if fact.element == element)
