"""Who may do what on the web pages."""

from typing import Literal, NamedTuple

from drilltrack.core.offices import Office

Role = Literal["staff", "manager", "region", "admin"]


class User(NamedTuple):
    name: str
    role: Role
    #: An office id for staff and managers, a region id for a region, None for an admin.
    scope: str | None

    def reads_region(self, region: str) -> bool:
        return self.role == "admin" or (self.role == "region" and self.scope == region)

    def reads(self, office: Office) -> bool:
        own = self.role in ("staff", "manager") and self.scope == office.id
        return own or self.reads_region(office.region)

    def writes(self, office: Office) -> bool:
        return self.role in ("manager", "admin") and self.reads(office)

    def merges(self, office: Office) -> bool:
        """Whether the user may upload a bundle that holds this office's records."""
        return self.writes(office) or self.reads_region(office.region)
