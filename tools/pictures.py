"""Retake the screenshots in docs/ from the demo. Run this with `make pictures`."""

import os
import shutil
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

DOCS = Path(__file__).parent.parent / "docs"
PROGRAM = [sys.executable, "-m", "drilltrack"]
NO_BROWSER = os.environ | {"BROWSER": "true"}
LAST_YEAR = datetime.now(UTC).year - 1


def draw_pages(page: Page, base: str, password: str) -> None:
    def draw(name: str, address: str, width: int, height: int) -> None:
        page.set_viewport_size({"width": width, "height": height})
        page.goto(address)
        page.screenshot(path=DOCS / f"{name}.png")

    page.goto(base)
    page.get_by_label("Name").fill("demo")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    draw("home", f"{base}offices/DMX", 1200, 960)
    draw("center", f"{base}offices/SPC", 1200, 620)
    draw("plan", f"{base}offices/DMX/plans", 1200, 800)
    page.goto(f"{base}offices/DMX/history?element=flash-flood&until={LAST_YEAR}-12-31")
    drill_url = page.locator("tbody th a").first.get_attribute("href")
    draw("after-action", f"{base}{drill_url[1:]}/report", 760, 570)
    draw("grid", f"{base}offices/DMX/grid", 1500, 860)
    draw("region", f"{base}regions/CR?period={LAST_YEAR}", 1200, 980)
    page.goto(f"{base}offices/DMX/people")
    draw_check_page(page, base, page.locator("tbody th a").all_inner_texts())
    page.goto(f"{base}offices/DMX/people")
    page.locator("tbody th a").first.click()
    draw("own-page", page.locator(".address").text_content().strip(), 390, 1000)


def draw_check_page(page: Page, base: str, names: list[str]) -> None:
    rows = [
        "Name,Spring Flood,Winter Wx,Service Backup,Active Shooter",
        "Due,2/28,10/31,4/30,5/20",
        *(f"{name},2/{10 + n},10/{14 + n},4/14,5/20" for n, name in enumerate(names[:5])),
        f"{names[5]},2/20,X,4/14,5/20",
        f"{names[6]},N/A,N/A,4/14,5/20",
    ]
    sheet = {
        "name": f"Drill Tracker {LAST_YEAR}.csv",
        "mimeType": "text/csv",
        "buffer": "\n".join(rows).encode(),
    }
    page.set_viewport_size({"width": 1200, "height": 790})
    page.goto(f"{base}offices/DMX/upload")
    page.get_by_label("File", exact=True).set_input_files(sheet)
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("heading", name="Check your import").wait_for()
    page.screenshot(path=DOCS / "import.png")


def draw_workbook(folder: Path) -> None:
    book = folder / "year.xlsx"
    quiet = {"check": True, "capture_output": True, "cwd": folder}
    export = ["export", "xlsx", "--region", "CR", "--period", str(LAST_YEAR), "--out", book]
    subprocess.run([*PROGRAM, *export, "--db", folder / "demo.db"], **quiet)
    subprocess.run(["soffice", "--headless", "--convert-to", "pdf", book], **quiet)
    top_of_page = ["-r", "150", "-y", "50", "-H", "520", "-singlefile", "-png"]
    subprocess.run(["pdftoppm", *top_of_page, "year.pdf", DOCS / "workbook"], **quiet)


def main() -> None:
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        demo = [*PROGRAM, "demo", "--out", folder, "--serve", "--port", "0"]
        with subprocess.Popen(demo, stdout=subprocess.PIPE, text=True, env=NO_BROWSER) as server:
            try:
                password = server.stdout.readline().split()[-1]
                base = server.stdout.readline().split()[1]
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                draw_pages(browser.new_page(), base, password)
                draw_workbook(Path(folder))
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
