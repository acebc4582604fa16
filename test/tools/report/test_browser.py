"""The page in real Chromium, opened from disk as a user opens it."""

import json
import os
import shutil
from itertools import combinations

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from test.tools.report.runs import BOAT, run

LAPTOP, PHONE = (1366, 660), (360, 700)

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
        "Closest distance / required distance",
        "Cross-track error",
        "Turn rates",
        "Speeds",
    ]
    assert all(chart.rect["height"] > 100 for chart in find(".chart svg"))


def test_users_text_stays_text(find, browser, written):
    assert browser.title == "<u>run</u>: Separation kept"
    assert find("img, b, u, s, header i") == []
    shown = find("body")[0].text
    assert all(text in shown for text in (*written[1:], "<i>$title</i>", "<s>note</s>"))


@pytest.fixture
def open_run(browser, tmp_path):
    """Runs a scenario, and opens its page on a screen of the given size."""

    def open_run(screen, notes=(), **document):
        run(tmp_path, {"filter": BOAT} | document, notes=notes)
        size = {"width": screen[0], "height": screen[1], "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get((tmp_path / "report.html").as_uri())
        return lambda selector: browser.find_elements(By.CSS_SELECTOR, selector)

    yield open_run
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert faults(browser, (tmp_path / "report.html").as_uri()) == []


def within(inner, outer):
    a, b = inner.rect, outer.rect
    sides = (("x", "width"), ("y", "height"))
    return all(b[at] <= a[at] and a[at] + a[size] <= b[at] + b[size] for at, size in sides)


@pytest.mark.parametrize("screen", [LAPTOP, PHONE], ids=["laptop", "phone"])
@pytest.mark.parametrize(
    ("speed", "other"), [(0.5, [0, 90]), (30, [3000, 40])], ids=["far aside", "on a long route"]
)
def test_the_closest_pair_opens_in_view_and_large_enough(open_run, screen, speed, other):
    find = open_run(
        screen,
        duration=200,
        filter=BOAT | {"limits": BOAT["limits"] | {"max_speed": 30}, "period": 1},
        agents=[{"id": "a", "position": [0, 0], "heading": 0, "speed": speed}],
        obstacles=[{"id": "ship", "position": other}],
    )
    circles = find("#map circle")
    assert [within(circle, find("#map")[0]) for circle in circles] == [True, True]
    assert circles[0].rect["width"] > 15


@pytest.mark.parametrize("screen", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_the_answers_fit_the_first_screen_and_nothing_scrolls_sideways(open_run, browser, screen):
    find = open_run(
        screen,
        duration=60,
        world={"latency": 1.5},
        agents=[{"id": "a", "position": [0, 0], "route": [[20, 0]]}],
        obstacles=[{"id": "ship", "position": [24, 0], "appears": 30}],
    )
    safe, did, *change = (each.text for each in find("#answers p"))
    assert safe.startswith("No. Separation was lost once. The closest pass was")
    assert "to keep clear of ship" in did
    assert ["ship appeared" in change[0], "latency: 1" in change[1]] == [True, True]
    last = find("#answers p")[-1].rect
    assert last["y"] + last["height"] < screen[1]
    assert browser.execute_script("return document.documentElement.scrollWidth") <= screen[0]
    assert [each.text for each in find("#timeline span")] == ["steered", "fault", "too close"]
    assert "It reported faults for a, the first at" in did
    assert len({button.rect["y"] for button in find("#controls button")}) == 1
    assert not find("#map .ring")
    find("#troubles details:nth-child(2) button")[0].click()
    reason = find("#troubles details:nth-child(2) td")[3].get_attribute("textContent")
    assert find("#events .doubt")[0].text == f"fault: {reason}"
    assert [len(find(each)) for each in ("#map .ring", "#map .agent .ring")] == [1, 1]
    assert reason not in find("#notes")[0].text


def test_a_warning_that_limits_the_verdict_stands_beside_it(open_run):
    notes = ["Warning: <b>log</b> ends early.", "It was a fine day."]
    find = open_run(
        LAPTOP, notes, duration=1, agents=[{"id": "a", "position": [0, 0], "heading": 0}]
    )
    assert find("#answers p")[1].text == notes[0]
    assert [each.text for each in find("#notes .remark")] == notes[1:]


def test_in_a_crowd_no_label_covers_another_and_the_key_lists_only_what_is_drawn(open_run):
    agents = [{"id": f"boat{k}", "position": [11 * k, 0], "heading": 1.57} for k in range(12)]
    find = open_run(PHONE, duration=5, agents=agents)
    find("#fit")[0].click()
    labels = find("#map text")
    assert len(labels) >= 8
    assert all(within(label, find("#map")[0]) for label in labels)
    boxes = [(each.rect, centre(each)) for each in labels]
    for (a, at), (b, other) in combinations(boxes, 2):
        gap = at - other
        assert abs(gap.real) >= (a["width"] + b["width"]) / 2 or abs(gap.imag) > 10
    assert not find(".key-other, .key-land, .key-ring")
    assert find(".key-vehicle")


@pytest.mark.parametrize("weave", [0, 6], ids=["steady", "weaving"])
def test_a_ship_is_drawn_with_its_prediction_and_with_a_spread_if_it_weaves(open_run, weave):
    route = [[8 * k - 20, 20 + weave * (k % 2)] for k in range(1, 12)]
    find = open_run(
        LAPTOP,
        duration=90,
        agents=[{"id": "a", "position": [-20, -20], "heading": 0}],
        obstacles=[{"id": "ship", "position": [-20, 20], "route": route, "speed": 0.6}],
    )
    find("#slider")[0].send_keys(Keys.END)
    ship, (path,) = centre(find(".obstacle circle")[0]), find("#map .prediction")
    assert path.rect["x"] == pytest.approx(ship.real, abs=3)
    assert path.rect["width"] > 50
    assert (len(find("#map .spread")), len(find(".key-spread"))) == ((3, 1) if weave else (0, 0))


def test_rounding_noise_is_a_flat_line_and_no_current(open_run):
    find = open_run(
        LAPTOP,
        duration=100,
        world={"drift": [1e-15, 0]},
        agents=[{"id": "a", "position": [-600, 0], "route": [[1500, 300]]}],
    )
    heights = [line.rect["height"] for line in find(".chart [id^=line2d] path[clip-path]")]
    grid = max(heights)  # its upright lines span the chart
    assert all(height < 3 or height > grid - 1 for height in heights)
    assert not find("#drift")[0].is_displayed()
