"""`serve --user-header`, behind a real nginx. Every address here is this machine's own."""

import http.client
from contextlib import closing
from urllib.parse import urlsplit

import pytest
import requests

from tests.nginx import nginx
from tests.support import write

SITE = """
server {{
    listen 127.0.0.1:{port};
    location / {{
        auth_basic agency;
        auth_basic_user_file users;
        proxy_pass {server};
        proxy_bind 127.0.0.2;
        proxy_set_header X-Remote-User $remote_user;
        proxy_set_header X-Forwarded-For $remote_addr;
    }}
}}
"""


def status(base, path, headers, source="127.0.0.1"):
    url = urlsplit(base)
    client = http.client.HTTPConnection(url.hostname, url.port, source_address=(source, 0))
    with closing(client):
        client.request("GET", path, headers=headers)
        return client.getresponse().status


def test_the_proxy_names_the_user_and_no_one_else_can(site, port):
    write("users", "manager:{PLAIN}card\nstranger:{PLAIN}card\n")
    forged = {"X-Remote-User": "admin", "X_Remote_User": "admin", "X-Forwarded-For": "127.0.0.2"}
    with (
        site.serving("--proxy 127.0.0.2 --user-header X-Remote-User") as server,
        nginx(SITE.format(port=port, server=server), port),
    ):

        def through(path, name):
            return requests.get(
                f"http://127.0.0.1:{port}{path}", headers=forged, auth=(name, "card")
            )

        assert through("/offices/DMX", "manager").status_code == 200
        assert through("/store", "manager").status_code == 403
        unknown = through("/", "stranger")
        assert (unknown.status_code, "as stranger" in unknown.text) == (403, True)
        assert status(server, "/store", forged, source="127.0.0.2") == 200
        for source in ("127.0.0.1", "127.0.0.3"):
            assert status(server, "/store", forged, source) == 303
            assert status(server, "/sign-in", forged, source) == 403


def test_neither_a_password_nor_an_earlier_cookie_signs_in(site, visit):
    cookie = visit("admin").client.get_cookie("drilltrack").value
    site("user add pat@example.gov --role admin --no-password")
    with site.serving("--proxy localhost --user-header X-Remote-User") as server:
        assert status(server, "/store", {"Cookie": f"drilltrack={cookie}"}) == 303
        assert status(server, "/store", {"X-Remote-User": "Pat@example.gov"}) == 200
    assert visit().sign_in("pat@example.gov", "").status_code == 400


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--user-header X-User", "one specific proxy"),
        ("--user-header X-User --proxy *", "one specific proxy"),
        ("--user-header X_User --proxy 127.0.0.1", "not a valid header"),
        ("--proxy a..b", "no address"),
    ],
)
def test_a_header_that_could_be_forged_is_refused(site, options, cause):
    assert cause in site.refuses(f"serve {options}")
