"""The page in real Chromium, opened from disk as a user opens it."""

import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

OFFLINE = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    profile = f"--user-data-dir={tmp_path_factory.mktemp('profile')}"
    for flag in (*OFFLINE, profile, "--window-size=1200,1800"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root without it
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        yield session


@pytest.fixture
def find(browser, written):
    page = (written[0] / "report.html").as_uri()
    browser.get(page)
    yield lambda selector: browser.find_elements(By.CSS_SELECTOR, selector)
    assert faults(browser, page) == []


def faults(browser, page):
    """The page's errors and requests. Chromium's own INFO lines and start page are neither."""
    lines = [each["message"] for each in browser.get_log("browser") if each["level"] != "INFO"]
    for entry in browser.get_log("performance"):
        event = json.loads(entry["message"])["message"]
        if event["method"] == "Network.requestWillBeSent":
            url, asker = event["params"]["request"]["url"], event["params"]["documentURL"]
            if asker == page != url and not url.startswith("data:"):
                lines.append(url)
    return lines


@pytest.mark.parametrize(
    ("body", "fails"),
    [
        ("<script>console.info('there is no network')</script>", False),
        ("<script>undefined.field</script>", True),
        ("<script src='beside.js'></script>", True),
    ],
    ids=["INFO", "error", "request that succeeds"],
)
def test_what_counts_as_a_fault(browser, tmp_path, body, fails):
    (tmp_path / "beside.js").write_text("")
    (tmp_path / "page.html").write_text(f"<!DOCTYPE html>{body}")
    browser.get(page := (tmp_path / "page.html").as_uri())
    assert bool(faults(browser, page)) == fails


def centre(element):
    box = element.rect
    return complex(box["x"] + box["width"] / 2, -box["y"] - box["height"] / 2)


def test_it_opens_on_the_closest_approach_drawn_to_scale(find, written):
    closest = json.loads((written[0] / "summary.json").read_text())["closest"]
    assert float(find("#clock")[0].text.split()[0]) == pytest.approx(closest["time"], abs=1)
    (agent,), (obstacle,) = find(".agent circle"), find(".obstacle circle")
    drawn = abs(centre(agent) - centre(obstacle)) / (obstacle.rect["width"] / 2)
    assert drawn == pytest.approx(closest["ratio"], rel=0.03)
    assert centre(find(".keep-out")[0]).imag > centre(obstacle).imag  # north is up
    assert find("#drift span")[0].text == "drift 0.02 m/s"


def test_the_slider_moves_vehicles_and_chart_cursors(find):
    seen = []
    for key in (Keys.HOME, Keys.END):
        find("#slider")[0].send_keys(key)
        places = (centre(find(selector)[0]).real for selector in (".agent circle", ".chart i"))
        seen.append((find("#clock")[0].text.split(",")[0], *places))
    assert [clock for clock, _, _ in seen] == ["0.0 s", "120.0 s"]
    assert seen[1][1] > seen[0][1] + 100
    assert seen[1][2] > seen[0][2] + 100


def test_an_intervention_leads_to_its_plan_and_cause(find, written):
    find("td button")[0].click()
    assert len(find("#map .plan")) == 1
    assert find("#events li")[0].text == f"{written[1]}: filtered, because of {written[2]}"


def test_it_plays_and_zooms(find, browser):
    find("#slider")[0].send_keys(Keys.HOME)
    find("#play")[0].click()
    WebDriverWait(browser, 30, 0.1).until(lambda _: not find("#clock")[0].text.startswith("0.0"))
    find("#play")[0].click()
    width = find(".agent circle")[0].rect["width"]
    ActionChains(browser).scroll_from_origin(
        ScrollOrigin.from_element(find("#map")[0]), 0, -300
    ).perform()
    WebDriverWait(browser, 30, 0.1).until(
        lambda _: browser.execute_script("return view.metresPerPixel") < 20 / width / 1.2
    )
    assert find(".agent circle")[0].rect["width"] > 1.2 * width


def test_all_charts_are_there(find):
    topics = [caption.text.split(",")[0] for caption in find("figcaption")]
    assert topics == [
        "Closest distance over its limit",
        "Cross-track error",
        "Turn rates",
        "Speeds",
        "q switches",
    ]
    assert all(chart.rect["height"] > 100 for chart in find(".chart svg"))


def test_users_text_stays_text(find, browser, written):
    assert browser.title == "<u>run</u>: Separation kept"
    assert find("img, b, u, s, header i") == []
    shown = find("body")[0].text
    assert all(text in shown for text in (*written[1:], "<i>$title</i>", "<s>note</s>"))
