"""An office of 21 made-up people runs a drill across shifts, in Chromium and with real mail."""

import re
from datetime import date, timedelta

from tests.mail import mail_server
from tests.support import PASSWORD, CommandLine, write
from tests.web.hands import Hands

PEOPLE = [
    f"{given} {family}"
    for given in ("Ana", "Ben", "Kira", "Lee", "Mona", "Sam", "Tess")
    for family in ("Cho", "Novak", "Park")
]


def address(name):
    return name.lower().replace(" ", ".") + "@example.gov"


def test_assign_sign_off_fill_and_excuse(browser, port):
    cli = CommandLine("office.db")
    cli("init --office DMX")
    cli(
        "staff import",
        write("s.csv", "name,email\n" + "\n".join(f"{n},{address(n)}" for n in PEOPLE)),
    )
    cli("user add mic --role manager --password-stdin", input=PASSWORD)

    today = date.fromisoformat(cli.json("status")["as_of"])

    def state():
        shown = cli.json("plan show DMX-P1")
        return shown["state"], shown["done"], shown["owed"]

    with cli.serving() as base, browser.new_context(java_script_enabled=False) as office:
        manager = office.new_page()
        manager.goto(base)
        Hands(manager).sign_in("mic", PASSWORD)

        hands = Hands(manager)
        hands.follow("Schedule a drill")
        hands.field("Tornado", exact=True).check()
        hands.field("Name").fill("Spring tornado case")
        hands.field("Due", exact=True).fill(str(today + timedelta(21)))
        hands.field("Opens").fill(str(today))
        manager.get_by_text("Instructions, material and more").click()
        hands.field("Instructions").fill("Issue the warning in practice mode.")
        hands.field("Material A scenario").set_input_files(write("case.txt", "made up"))
        hands.press("Schedule it")
        assert "0 of 21 people" in manager.inner_text("main")

        with mail_server(port) as inbox:
            cli("remind --send --base", base)
        mail = inbox.take()
        for done, name in enumerate(PEOPLE[:18]):
            assert state() == ("planned", done, 21 - done)
            [link] = re.findall(r"http\S+", mail[address(name)].get_content())
            with browser.new_context(viewport={"width": 390, "height": 800}) as phone:
                page = phone.new_page()
                # Signing off takes two actions: open the link and press the button.
                page.goto(link)
                assert "Issue the warning in practice mode." in page.inner_text("main")
                Hands(page).press("I did it")
                assert "It is recorded" in page.get_by_role("status").inner_text()

        manager.goto(f"{base}/offices/DMX/grid")
        for name in PEOPLE[18:20]:
            hands.press(f"{name}, Spring tornado case")
            hands.press("Mark done")
        assert state() == ("planned", 20, 1)
        hands.follow("Spring tornado case")
        assert "20 of 21 people" in manager.inner_text("main")

        hands.press(f"{PEOPLE[20]}, Spring tornado case")
        manager.get_by_text("Excuse them").click()
        hands.field("Reason").fill("Long leave")
        hands.press("Excuse")
        assert "Complete, 20 of 20 people" in manager.inner_text("main")
    assert state() == ("done", 20, 0)
    assert [drill["own"] for drill in cli.drills()] == [True] * 18 + [False] * 2
    assert cli.item("tornado")["people"] == {"done": 20, "owed": 0}
