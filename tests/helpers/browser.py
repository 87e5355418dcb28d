"""Open a report in headless Chromium, offline, and fail on any error or request."""

from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from support import program


@contextmanager
def page_of(html):
    chromium = program("chromium")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page, problems = browser.new_page(offline=True), []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: problems.append(request.url))
        page.set_content(html)
        yield page
        browser.close()
    assert problems == []
