"""The forms for signing in, choosing a password and managing accounts."""

from wtforms.validators import EqualTo

from drilltrack.web.forms.base import Form, QueryForm
from drilltrack.web.forms.fields import Hidden, Menu, Password, Required, Text

ROLES = {
    "staff": "Staff: sees the office, and signs off on their own drills",
    "manager": "Manager: runs the office",
    "region": "Region: sees its offices, and uploads their bundles",
    "admin": "Admin: can do everything",
}


class SignInForm(Form):
    name = Text("Name")
    password = Password("Password")


class PasswordForm(Form):
    password = Password("Current password")
    new_password = Password("New password", description="Use at least 8 characters.")
    password_again = Password(
        "Confirm new password",
        [EqualTo("new_password", "The two new passwords don't match. Type them again.")],
    )


class InvitationForm(QueryForm):
    """A link on a person's page fills in their name."""

    name = Text("Username", [Required("A username")], description="An email address works well.")
    role = Menu("Role")
    person = Menu("Who they are")
    scope = Menu("Office or region")


class AccountChangeForm(Form):
    """What the buttons beside an account send."""

    job = Hidden()
    name = Hidden()
    person = Menu()
