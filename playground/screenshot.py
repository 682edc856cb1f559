"""Takes docs/images/playground.png of the built page, and says how large and how quick that is."""

import shutil
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

_HERE = Path(__file__).resolve().parent
_SITE = _HERE / "dist"
_PICTURE = _HERE.parent / "docs" / "images" / "playground.png"
_NOT_DOWNLOADED = ("embedded.js", "licences.txt")


def main() -> None:
    if not (_SITE.is_dir() and (chromium := shutil.which("chromium"))):
        raise SystemExit("this needs `chromium`, and `npm --prefix playground run build` first")
    size = sum(file.stat().st_size for file in _SITE.iterdir() if file.name not in _NOT_DOWNLOADED)
    print(f"a first visit downloads {size / 1e6:.1f} MB")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1440, "height": 710})

        def wait_for(what: str, selector: str) -> None:
            started = time.monotonic()
            page.wait_for_selector(selector, timeout=120_000)
            print(f"{what}: {time.monotonic() - started:.1f} s")

        page.goto((_SITE / "index.html").as_uri(), wait_until="commit")
        wait_for("the first diagnostics", "#verdict.good")
        page.select_option("#language", "loop")
        page.select_option("#program", "division.loop")
        wait_for("the first explanation", "#stage[aria-busy=false] .note")
        for run in ("the first run", "a later run"):
            page.keyboard.press("Control+Enter")
            wait_for(run, "#outcome.good")
        page.screenshot(path=_PICTURE)


if __name__ == "__main__":
    main()
