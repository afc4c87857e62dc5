"""Headless Chromium, and a client that posts the pages' forms without it."""

import os
import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.rig import Client

PATIENCE_MS = 120_000


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the pages are tested in chromium, which is not on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program) as browser:
        yield browser


@contextmanager
def visit(browser, url, key=None):
    """A page with cookies of its own. A script's error, a dialog or a breach of the content policy fails the test."""
    troubles = []
    with browser.new_context(base_url=url, viewport={"width": 1360, "height": 900}) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("weberror", lambda found: troubles.append(found.error))
        context.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        context.on("console", lambda line: "Content Security Policy" in line.text and troubles.append(line.text))
        page = context.new_page()
        if key:
            page.goto("/")
            page.get_by_label("Key").fill(key)
            press(page, "Sign in")
            expect(page.locator("h1")).to_have_text("Stocks")
        yield page
    assert troubles == []


def press(page, name, role="button"):
    """If that leads to another page, wait until its scripts have run."""
    page.get_by_role(role, name=name, exact=True).click()
    page.wait_for_load_state("domcontentloaded")


class Visitor(Client):
    """Signed in with a key, which it then sends no more."""

    def __init__(self, url, key):
        super().__init__(url, None)
        self.signed_in = self.post("/sign-in", data={"key": key})
        self.csrf = re.search(r'name="csrf" value="(\w+)"', self.page("/"))[1]

    def page(self, path, status=200, **params):
        response = self.get(path, params=params or None)
        assert response.status_code == status, response.text
        return response.text

    def send_form(self, path, **fields):
        return self.post(path, data={"csrf": self.csrf} | fields)
