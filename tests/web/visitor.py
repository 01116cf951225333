"""Using the pages without a browser."""

import io
import re

import requests
from bs4 import BeautifulSoup
from werkzeug.test import TestResponse

from tests.support import PASSWORD, flat


class Visitor:
    """A browser without scripts: it keeps cookies, and sends forms with their hidden fields."""

    def __init__(self, app):
        self.client = app.test_client()

    def page(self, path):
        response = self.client.get(path, follow_redirects=True)
        assert response.status_code == 200
        return BeautifulSoup(response.text, "html.parser")

    def token(self):
        return self.page("/sign-in").select_one("[name=csrf_token]")["value"]

    def post(self, path, **fields):
        files = {k: (io.BytesIO(v[1]), v[0]) for k, v in fields.items() if isinstance(v, tuple)}
        return self.client.post(path, data={"csrf_token": self.token(), **fields, **files})

    def send(self, path, **typed):
        """Post a form, and give the page that it leads to."""
        response = self.post(path, **typed)
        return self.page(response.location) if response.status_code == 303 else parsed(response)

    def confirm(self, path, **typed):
        """Post a form that must be confirmed, confirm it, and give the warnings that were shown."""
        question = parsed(self.post(path, **typed))
        assert question.h1.text == "Check before you save"
        assert self.post(question.main.form["action"], **fields(question)).status_code == 303
        return said(question)

    def sign_in(self, name, password=PASSWORD, path="/sign-in"):
        return self.post(path, name=name, password=password)


def fields(page, action=None):
    """What a browser would send for a form as it stands. Give a page, or the form itself."""
    if page.name == "form":
        form = page
    else:
        # The Undo button of an earlier action comes first, but it is not the page's form.
        own_form = page.main.select_one("form:not(.toast form)")
        form = page.main.find("form", action=action) if action else own_form
    sent = {}
    for tag in form.select(
        "input:not([type=checkbox], [type=radio], [type=file]), input[checked], textarea"
    ):
        sent.setdefault(tag["name"], []).append(tag.get("value", tag.text.strip()))
    return sent | {
        tag.find_parent("select")["name"]: tag.get("value", tag.text)
        for tag in form.select("option[selected]")
    }


def parsed(response):
    return BeautifulSoup(response.text, "html.parser")


def said(response_or_page):
    """The notices on a page."""
    page = (
        parsed(response_or_page) if isinstance(response_or_page, TestResponse) else response_or_page
    )
    return " ".join(flat(notice.text) for notice in page.select(".notice, .toast p"))


def signed_in(base, name):
    client = requests.Session()
    token = re.search(r'csrf_token" value="([^"]+)', client.get(f"{base}/sign-in").text)[1]
    client.post(f"{base}/sign-in", {"name": name, "password": PASSWORD, "csrf_token": token})
    return client
