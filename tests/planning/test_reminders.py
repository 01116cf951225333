import sqlite3
import ssl
from contextlib import closing
from datetime import timedelta

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from tests.mail import mail_server

# Made here, because the cryptography library rejects a frozen clock.
AUTHORITY = trustme.CA()
CERTIFICATE = AUTHORITY.issue_cert("127.0.0.1")


@pytest.fixture
def office(tae):
    tae("office set TAE --email mic@example.gov")
    return tae


def test_printing_is_silent_until_something_is_new(cli, clock):
    clock.move_to("2026-01-10")
    cli("init --office DMX")
    assert cli("remind").output == ""
    clock.move_to("2026-02-05")
    assert "target Mar 1, 2026: Tornado" in cli("remind").stdout
    assert cli("remind").output == ""
    cli("plan add flood --date 2026-02-09")
    news = cli("remind").stdout
    assert "DMX-P1 Flood" in news
    assert "Tornado" not in news
    assert "Tornado" in cli("remind --all").stdout


def test_a_drill_that_is_moved_back_or_canceled_is_announced(dmx):
    dmx("plan add flood --date 2026-12-21")
    for day in (22, 21):
        dmx("remind")
        dmx(f"plan move DMX-P1 --date 2026-12-{day}")
        assert f"Dec {day}, 2026: DMX-P1" in dmx("remind").stdout
    dmx("plan cancel DMX-P1")
    assert "Canceled drills" in dmx("remind").stdout


def test_the_saved_keys_keep_their_released_wording(office, clock, port):
    """If a key changed, everyone would get their old reminders again after an upgrade."""
    office("init --office DMX")
    office("office set DMX --email dmx@example.gov")
    for name in ("Ana", "Ben"):
        office(f"staff add '{name} Cho' --office DMX --email {name}@example.gov")
    office("log hazmat --office DMX --people 'Ana Cho'")
    office("plan add flood --office DMX --date 2026-12-18 --until 2026-12-30")
    office("plan add tornado --office DMX --date 2026-12-18")
    with mail_server(port):
        office("remind --send")
        office("plan cancel DMX-P1")
        clock.tick(timedelta(days=1))
        office("remind --send")
    with closing(sqlite3.connect(office.database)) as db:
        keys = [key.split("|") for [key] in db.execute("SELECT notice FROM notices")]
    assert {(heading, when) for _, heading, _, when in keys} >= {
        ("Held, and still owed by some", "due 2026-12-31"),
        ("Planned, and not logged", "2026-12-18"),
        ("Cancelled drills", "2026-12-18 to 2026-12-30"),
        ("To do", "2026-12-18 to 2026-12-30"),
        ("Cancelled", "2026-12-18 to 2026-12-30"),
    }


def test_each_office_and_the_region_get_a_digest_once(office, port):
    office("init --office JAX")
    office("region set southern --email hq@example.gov")
    office("remind")
    with mail_server(port) as inbox:
        assert "there is no email address: JAX" in office("remind --send").stderr
        assert office("remind --send").output == ""
    [(to_office, own), (to_region, whole)] = inbox.messages
    assert (to_office, to_region) == (["mic@example.gov"], ["hq@example.gov"])
    assert own["Subject"] == "TAE Tallahassee drills: 1 reminder, 1 overdue"
    assert "JAX" in whole.get_content()
    assert "JAX" not in own.get_content()


def test_an_email_and_the_terminal_both_name_the_elements(office, port):
    office("plan add flash-flood lan-failure --date today")
    with mail_server(port) as inbox:
        office("remind --send")
    [(_, message)] = inbox.messages
    assert ": Service Backup" in message.get_content()
    assert "TAE-P1 Flash Flood, LAN Failure" in message.get_content()
    assert "TAE-P1 Flash Flood, LAN Failure" in office("remind --all").stdout
    assert office("remind").output == ""


def test_a_refused_connection_is_retried_next_run(office, port):
    assert "tried again on the next run" in office.refuses("remind --send")
    with mail_server(port) as inbox:
        office("remind --send")
    assert len(inbox.messages) == 1


def test_one_bad_address_holds_up_no_one_and_repeats_nothing(office, port):
    office("office set TAE --email 'gone@example.gov, mic@example.gov'")
    with mail_server(port) as inbox:
        inbox.unknown.add("gone@example.gov")
        assert "gone@example.gov" in office("remind --send", code=2).stderr
        inbox.unknown.clear()
        office("remind --send")
    assert [to for to, _ in inbox.messages] == [["mic@example.gov"], ["gone@example.gov"]]


def test_a_newline_in_an_office_s_text_adds_no_header_or_recipient(office, port):
    hostile = "Señal\r\nBcc: spy@example.org\r\n.\r\nQUIT"
    assert "not an email address" in office.refuses(
        "office set TAE --email", f"a@example.gov\n{hostile}"
    )
    office("log flood")
    office("action add TAE-1", hostile)
    with mail_server(port) as inbox:
        office("remind --send")
    [(recipients, message)] = inbox.messages
    assert (recipients, message["Bcc"]) == (["mic@example.gov"], None)
    assert "Señal Bcc: spy@example.org . QUIT" in message.get_content()


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_tls_is_verified_and_the_login_comes_from_the_environment(office, port, monkeypatch):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    CERTIFICATE.configure_cert(context)
    for name, value in {"TLS": "starttls", "USER": "drills", "PASSWORD": "made-up"}.items():
        monkeypatch.setenv(f"DRILLTRACK_SMTP_{name}", value)

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=(login.login, login.password) == (b"drills", b"made-up"))

    options = {"tls_context": context, "require_starttls": True, "auth_required": True}
    with mail_server(port, authenticator=check, **options) as inbox:
        assert "CERTIFICATE_VERIFY_FAILED" in office.refuses("remind --send")
        AUTHORITY.cert_pem.write_to_path("authority.pem")
        monkeypatch.setenv("SSL_CERT_FILE", "authority.pem")
        office("remind --send")
    assert len(inbox.messages) == 1


def test_sending_needs_a_server_to_be_named(office):
    assert "DRILLTRACK_SMTP_HOST is not set" in office.refuses("remind --send")
