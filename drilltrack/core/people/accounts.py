"""The roles of web accounts, and what each role is allowed to do."""

from typing import Literal, NamedTuple

from drilltrack.core.offices import Office

Role = Literal["staff", "manager", "region", "admin"]


#: The roles that belong to one office.
OFFICE_ROLES = ("staff", "manager")


class User(NamedTuple):
    """An account for the web pages, with the checks that decide what it may do."""

    name: str
    role: Role
    #: An office id for staff and managers, a region id for the region role, or None for an admin.
    scope: str | None
    #: The uid of the person on the office's staff list who owns the account.
    person: str | None = None

    def reads_region(self, region: str) -> bool:
        return self.role == "admin" or (self.role == "region" and self.scope == region)

    def reads(self, office: Office) -> bool:
        is_own_office = self.role in OFFICE_ROLES and self.scope == office.id
        return is_own_office or self.reads_region(office.region)

    def writes(self, office: Office) -> bool:
        return self.role in ("manager", "admin") and self.reads(office)

    def may_grant(self, other: "User") -> bool:
        """Return whether this user has every permission that `other` would have."""
        if self.role == "admin":
            return True
        if self.role == "staff":
            return False
        grantable_roles = OFFICE_ROLES if self.role == "manager" else ("region",)
        return other.role in grantable_roles and other.scope == self.scope

    def may_take_over(self, other: "User", is_invited: bool) -> bool:
        """Return whether this user may reset, change or remove the account of `other`.

        Once a manager or a region user has chosen a password, their peers can no longer do that.
        """
        outranks_other = self.role == "admin" or other.role == "staff"
        return self.may_grant(other) and (outranks_other or is_invited) and other.name != self.name

    def merges(self, office: Office) -> bool:
        """Return whether this user may upload a bundle that contains the office's records."""
        return self.writes(office) or self.reads_region(office.region)
