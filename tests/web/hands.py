"""Working a page in a real browser."""

WCAG_21_AA = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
    "resultTypes": ["violations"],
}


class Hands:
    """Does what a person would, and counts each click, choice and filled field."""

    def __init__(self, page):
        self.page, self.inputs = page, 0

    def press(self, name, role="button"):
        """By keyboard. It returns once the next page has loaded, which a bare click does not."""
        self.inputs += 1
        self.page.get_by_role(role, name=name).first.focus()
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def follow(self, name):
        self.press(name, "link")

    def field(self, label, exact=False):
        self.inputs += 1
        return self.page.get_by_label(label, exact=exact).first

    def sign_in(self, name, password):
        self.field("Name").fill(name)
        self.field("Password").fill(password)
        self.press("Sign in")
