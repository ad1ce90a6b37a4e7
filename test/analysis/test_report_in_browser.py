import shutil
from dataclasses import replace

import numpy as np
import pytest
from scripted_runs import JUNCTION, Drive, queueing_traffic, scripted_run

from cav_coordinator.analysis.run_folder import write_run
from cav_coordinator.profiles.plan import Forecast
from cav_coordinator.road.junction import Junction
from cav_coordinator.simulation.records import Cycle, PlannedProfile

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect

DRIVES = [Drive("a", "west_left", ((0, 8),)), Drive("h", "east_straight", kind="hdv", position=20)]
CAV, HUMAN = (0x16, 0x68, 0xD6), (0xCF, 0x6A, 0x00)
# How much of this colour a canvas holds, in pixels, and its mean place as shares of the size.
FIND_COLOUR = """(canvas, colour) => {
  const { width, height } = canvas;
  const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  let [count, x, y] = [0, 0, 0];
  for (let k = 0; k < width * height; k++) {
    if (data[4 * k + 3] < 20 || colour.some((c, n) => Math.abs(data[4 * k + n] - c) > 12)) continue;
    const ink = data[4 * k + 3] / 255;
    [count, x, y] = [count + ink, x + ink * (k % width), y + ink * Math.floor(k / width)];
  }
  return [count, x / count / width, y / count / height];
}"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    installed = next(filter(None, map(shutil.which, names)), None)
    with playwright.sync_playwright() as driver:
        if not installed and not shutil.which(driver.chromium.executable_path):
            pytest.skip("no Chromium on PATH, and none from `playwright install chromium`")
        opened = driver.chromium.launch(executable_path=installed)
        yield opened
        opened.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a run's report. The test fails on any script error or request."""
    problems, pages = [], []

    def opened(run, **settings):
        write_run(run, tmp_path)
        address = (tmp_path / "report.html").as_uri()
        page = browser.new_page(offline=True, **settings)
        pages.append(page)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("request", lambda sent: sent.url != address and problems.append(sent.url))
        page.goto(address)
        expect(page.locator("#top")).to_be_visible(timeout=30_000)
        return page

    yield opened
    for page in pages:
        page.close()
    assert not problems


def find(page, canvas, colour):
    return page.locator(canvas).evaluate(FIND_COLOUR, list(colour))


def test_play_pause_and_scrub_by_mouse_and_keyboard(show):
    page = show(scripted_run(DRIVES))
    clock = page.locator("#clock")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("ArrowLeft")
    expect(clock).to_have_text("4.9 s")
    page.keyboard.press("Space")
    expect(clock).not_to_have_text("4.9 s")
    page.get_by_role("button", name="Pause").click()
    paused = clock.inner_text()
    page.wait_for_timeout(300)
    assert clock.inner_text() == paused
    page.locator("#time").fill("12")
    expect(clock).to_have_text("12.0 s")
    page.locator("#distance").click(position={"x": 10, "y": 10})
    expect(clock).to_have_text("0.0 s")


def test_a_vehicle_is_drawn_where_it_is_and_can_be_picked_there(show):
    far = [replace(r, x=r.x + 691_000, y=r.y + 5_334_000) for r in JUNCTION.routes.values()]
    page = show(scripted_run(DRIVES, junction=Junction(far)))
    page.locator("#time").fill("18")
    _, x, y = find(page, "#top", CAV)
    box = page.locator("#top").bounding_box()
    metres = 2.06 * 90 / min(box["width"], box["height"])
    drawn = (x - 0.5) * box["width"] * metres, (0.5 - y) * box["height"] * metres
    assert drawn == pytest.approx(JUNCTION.route("west_left").pose(144.0)[:2], abs=1)
    thin = find(page, "#speed canvas:first-child", CAV)[0]
    page.locator("#top").click(position={"x": x * box["width"], "y": y * box["height"]})
    expect(page.locator("#details")).to_contain_text("CAV on west_left · 8.0 m/s")
    assert find(page, "#speed canvas:first-child", CAV)[0] > 1.3 * thin
    page.keyboard.press("Escape")
    expect(page.locator("#vehicle")).to_have_value("")
    page.keyboard.press("]")
    expect(page.locator("#vehicle")).to_have_value("0")


def test_an_envelope_shows_from_its_cycle_on(show):
    ahead, side = np.linspace(0, 100, 5), np.full(5, 0.5)
    latest = np.append(ahead[:-1] / 6, np.inf)
    forecast = Forecast("track 9", "east_straight", 40 + ahead, ahead / 14, latest, -side, side)
    cycle = Cycle(2.0, 1, 1, 5, 2, "ok", start=2.1, forecasts=(forecast,))
    page = show(scripted_run(DRIVES, cycles=[cycle]))
    assert find(page, "#distance canvas:last-child", HUMAN)[0] == 0
    page.locator("#time").fill("2")
    faint = find(page, "#distance canvas:last-child", HUMAN)[0]
    assert faint > 500
    page.locator("#vehicle").select_option(label="h")
    assert find(page, "#distance canvas:last-child", HUMAN)[0] > faint


def test_names_stay_text_and_an_event_leads_to_its_collision(show):
    markup = '</script><img src=x> $title & "co"'
    drives = [Drive(markup, "west_straight", position=-4), Drive("007", "north_straight")]
    page = show(scripted_run(drives, name=markup))
    expect(page.locator("h1")).to_have_text(markup)
    expect(page.locator(".verdict")).to_have_text("A CAV collided")
    page.locator("#events button").first.click()
    expect(page.locator("#vehicle option:checked")).to_have_text(markup)
    expect(page.locator("#clock")).to_have_text("8.9 s")
    expect(page.locator("#rides tbody th").first).to_have_text(markup)
    assert page.locator("img").count() == 0


def test_the_roughest_ride_comes_first_and_leads_to_its_cav(show):
    rough = Drive("rough", "north_right", ((0, 12), (1, 12), (2, 8)), depart=4)
    run = scripted_run([*DRIVES, rough])
    trips = (replace(run.world.trips[0], tracking_error=0.25), *run.world.trips[1:])
    page = show(replace(run, world=replace(run.world, trips=trips)))
    cells = ["rough", "8.0", "4.0", "1", "not known", "a", "0.0", "0.0", "0", "0.25"]
    expect(page.locator("#rides tbody :is(th, td)")).to_have_text(cells)
    page.get_by_role("button", name="rough", exact=True).click()
    expect(page.locator("#vehicle option:checked")).to_have_text("rough")
    expect(page.locator("#clock")).to_have_text("4.0 s")


def test_a_long_run_on_a_narrow_dark_screen(show):
    run = scripted_run(queueing_traffic(100, 4.0), 400)
    page = show(run, viewport={"width": 340, "height": 700}, color_scheme="dark")
    page.locator("#time").fill("350")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(15, 19, 25)"
    assert find(page, "#distance canvas:first-child", (0x62, 0xA8, 0xFF))[0] > 500


def test_an_empty_run(show):
    page = show(scripted_run([], cycles=[]))
    for key in ("Space", "]", "["):
        page.keyboard.press(key)
    expect(page.locator("#details")).to_have_text("0 in the control area")
    assert find(page, "#top", (0xCF, 0xD4, 0xDC))[0] > 1000  # the road


def test_the_planned_speed_is_drawn_from_its_cycle_on(show):
    samples = np.array([[4.0, 12.0], [32.0, 128.0], [12.0, 12.0]])
    profile = PlannedProfile(4.0, "a", "west_left", True, 6.0, *samples)
    page = show(replace(scripted_run(DRIVES), profiles=(profile,)))
    overlay, planned = "#speed canvas:last-child", (0x0F, 0x8A, 0x5F)
    assert find(page, overlay, planned)[0] == 0
    page.keyboard.press("Shift+ArrowRight")
    ink, _, y = find(page, overlay, planned)
    assert ink > 100
    assert y < find(page, "#speed canvas:first-child", CAV)[2]  # above the 8 m/s that it drove
    expect(show(scripted_run(DRIVES)).locator(".key .plan")).to_have_count(0)
