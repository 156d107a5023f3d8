"""What the tests of the web page share. Each file of them starts from an empty store.

The tests import it before pytest takes it as a plugin, so it asks for PYTEST_DONT_REWRITE.
"""

import json
from urllib.parse import parse_qs, urlencode

import pytest
from conftest import CHROMIUM
from playwright.sync_api import expect, sync_playwright

MARKUP = """<img src=x onerror="alert('1')">"""


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("there is no chromium on the PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, site):
    """A page that must run no script of the data's, break no policy, and ask no other server."""
    context = browser.new_context(
        permissions=["clipboard-read", "clipboard-write"], reduced_motion="reduce"
    )
    page = context.new_page()
    faults = []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
    page.on("request", lambda sent: site.web in sent.url or faults.append(sent.url))

    def visit(view, **state):
        return page.goto(f"{site.web}/#{view}?{urlencode(state, doseq=True)}")

    page.visit = visit
    yield page
    assert page.locator("main img, main b").count() == 0
    context.close()
    assert faults == [], faults


def card(page, title):
    return page.locator(".card").filter(has=page.get_by_role("heading", name=title, exact=True))


def control(page, label):
    return page.get_by_label(label, exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def settled(page):
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")


def address(page):
    settled(page)
    return parse_qs(page.evaluate("location.hash").split("?", 1)[1])


def path(*hops):
    return json.dumps([hop.split() for hop in hops])


def bars(box):
    """The label and the exact value of each bar."""
    settled(box.page)
    pairs = box.locator(".ranked").evaluate_all(
        "all => all.map((bar) => [bar.querySelector('.name').textContent, bar.lastChild.title])"
    )
    return [(label, float(value) if value else None) for label, value in pairs]


def call_each(page, module, function, cases):
    """What a function of one of the page's modules gives for each list of arguments."""
    script = """async ([module, name, cases]) => {
      const found = await import(`/page/${module}`);
      return cases.map((each) => found[name](...each));
    }"""
    return page.evaluate(script, [module, function, cases])


def close(pairs):
    return [(str(label), pytest.approx(value)) for label, value in pairs]


def find(page, typed):
    """Types into the finder, and gives the matches for that very text."""
    box = control(page, "Start from")
    box.fill("")
    expect(page.locator("#matches li")).to_have_count(0)
    box.fill(typed)
    return page.locator("#matches li")


def start_from(page, typed, key="Enter"):
    settled(page)
    control(page, "Start from").fill(typed)
    page.keyboard.press(key)
    expect(control(page, "Start from")).to_have_value("")
    settled(page)


def accept(page, link):
    control(page, f"Link {link}").click()
    expect(control(page, f"Link {link}")).to_have_count(0)
    settled(page)


def write(page, text):
    settled(page)
    page.locator(".CodeMirror").click()
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(text)


def choose_files(page, *files):
    page.locator("input[type=file]").set_input_files(files)


def name_columns(page, names):
    """Answers that a dropped file has no header, and names its first columns."""
    press(page, "First row is data")
    for at, name in enumerate(names):
        control(page, f"Name of column{at}").fill(name)
        page.keyboard.press("Enter")
    expect(control(page, f"Name of {names[-1]}")).to_be_attached()
