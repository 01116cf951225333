"""Who may do what on the web pages."""

from typing import Literal, NamedTuple

from drilltrack.core.offices import Office

Role = Literal["staff", "manager", "region", "admin"]


class User(NamedTuple):
    name: str
    role: Role
    #: An office id for staff and managers, a region id for a region, None for an admin.
    scope: str | None
    #: The uid of the person on the office's staff list whose account it is.
    person: str | None = None

    def reads_region(self, region: str) -> bool:
        return self.role == "admin" or (self.role == "region" and self.scope == region)

    def reads(self, office: Office) -> bool:
        own = self.role in ("staff", "manager") and self.scope == office.id
        return own or self.reads_region(office.region)

    def writes(self, office: Office) -> bool:
        return self.role in ("manager", "admin") and self.reads(office)

    def may_grant(self, other: "User") -> bool:
        """Whether the user has every right that `other` would have."""
        own = ("staff", "manager") if self.role == "manager" else ("region",)
        is_peer = self.role != "staff" and other.role in own and other.scope == self.scope
        return self.role == "admin" or is_peer

    def may_take_over(self, other: "User", is_invited: bool) -> bool:
        """Resetting or removing an account. A peer's is safe once they have chosen a password."""
        is_below = self.role == "admin" or other.role == "staff" or is_invited
        return self.may_grant(other) and is_below and other.name != self.name

    def merges(self, office: Office) -> bool:
        """Whether the user may upload a bundle that holds this office's records."""
        return self.writes(office) or self.reads_region(office.region)
