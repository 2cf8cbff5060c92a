"""The server's web page, as a user of Chromium meets it."""
import json
import socket
from contextlib import contextmanager

import pytest
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from acquisition import authority
from browser import chromium
from harness import START_UP, cellbench
from serving import QUICK, SLEEP, Server, clocked

MARKUP = "<img src=x id=planted>\"'&amp;</b>"
VIRTUAL = {"name": "model"}


class Page:
    """Each method waits for what it needs, since the page draws itself when events come."""

    def __init__(self, browser, server):
        self.browser = browser
        self.driver = browser.driver
        self.server = server

    def until(self, condition):
        wait = WebDriverWait(self.driver, 120, 0.1, [StaleElementReferenceException])
        return wait.until(lambda _: condition())

    def use(self, selector, action):
        def attempt():
            found = [element for element in self.browser.find(selector) if element.is_displayed()]
            if found:
                action(found[0])
            return found

        self.until(attempt)

    def click(self, selector):
        self.use(selector, lambda element: element.click())

    def type(self, selector, *keys):
        self.use(selector, lambda element: element.send_keys(Keys.CONTROL, "a", Keys.NULL, *keys))

    def choose(self, name, value):
        self.until(lambda: self.browser.find(f'[name="{name}"] option[value="{value}"]'))
        self.use(f'select[name="{name}"]', lambda element: Select(element).select_by_value(value))

    def shows(self, selector, *texts):
        self.until(lambda: all(text in "\n".join(self.texts(selector)) for text in texts))

    def texts(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter((each) => !each.closest('[hidden]')).map((each) => each.textContent)",
            selector,
        )

    def lists(self, numbers):
        self.until(lambda: self.texts("#history td:first-child") == [f"#{number}" for number in numbers])

    def sign_in(self, token):
        self.type("[name=token]", token, Keys.ENTER)

    def go(self, place):
        self.driver.get(f"{self.server.url}/#/{place}")


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@contextmanager
def visit(browser, server, access="run", failures=()):
    """Signs in. At the end, nothing was asked of another server, and the console has only `failures`."""
    page = Page(browser, server)
    browser.open(server.url)
    browser.driver.delete_all_cookies()
    page.sign_in(server.token("ada", access))
    page.shows("#link", "live")
    yield page
    requests = browser.requests()
    assert requests and [url for url in requests if not url.startswith(server.url + "/")] == []
    assert [line for line in browser.console_errors() if not any(each in line for each in failures)] == []
    browser.driver.execute_script("sessionStorage.clear()")
    browser.driver.get("about:blank")


def test_a_job_is_started_watched_and_cancelled_and_its_report_opens(lab, browser):
    with Server(lab, tcp=True) as server, visit(browser, server) as page:
        page.choose("scenario", "timing/readout.yaml")
        page.type("[data-param=samples]", "7", Keys.ENTER)
        page.shows("#live .row", "#1 readout", "pass")
        page.shows("#live [data-metric=temperature] figcaption", "virtual", "25 °C")
        page.click('#live a[href="#/jobs/1"]')
        page.shows("#job", "ada", "virtual", "junit.xml")
        page.use("iframe", page.driver.switch_to.frame)
        page.shows("body", "Time budget", "temperature", "Source: virtual")
        page.driver.switch_to.default_content()
        assert server.results(1).step("measure")["metrics"]["temperature"]["n"] == 7

        page.go("")
        page.type("[data-param=samples]", "100000000", Keys.ENTER)
        page.shows("#live", "#2 readout", "measure: running", "of 100,000,000")
        drawn = page.until(lambda: page.texts("#live [data-metric=temperature] svg"))
        page.until(lambda: page.texts("#live [data-metric=temperature] svg") != drawn)
        page.driver.refresh()
        page.shows("#live", "#2 readout", "virtual", "measure: running", "25 °C")
        page.use('[aria-label="Cancel job 2"]', lambda button: button.send_keys(Keys.SPACE))
        page.shows("#live", "ada cancelled the job.", "Open the report")
        assert server.fate(2) == ("cancelled", "job_cancelled")


def test_users_text_stays_text_and_a_bad_scenario_is_explained(lab, browser):
    with Server(lab, tcp=True, benches=[clocked()]) as server:
        server.ended(server.post({**QUICK, "name": MARKUP}))
        with visit(browser, server, failures=["status of 400"]) as page:
            page.choose("scenario", "pasted")
            page.type("[name=text]", "steps: [discovr]")
            page.click("#start .primary")
            page.shows("#start .failure", "pasted.yaml:1:9", "discover")
            page.type("[name=text]", json.dumps({**SLEEP, "name": MARKUP}))
            page.click("#start .primary")
            page.shows("#live", MARKUP, "wait: running", "none")
            page.click("#start .primary")
            page.shows("#queue", "#3", MARKUP)
            server.call("POST", "/v1/reservations", {"note": "note " + MARKUP})
            page.shows("#benches", "busy", "note " + MARKUP)
            page.shows("#recent", MARKUP)
            assert not browser.find("#planted")
            page.click('[aria-label="Cancel job 3"]')
            page.shows("#queue", "Nothing is waiting.")
            for place, part in [("history", "#history"), ("trends", "form"), ("jobs/1", "#job")]:
                page.go(place)
                page.shows(part, MARKUP)
                assert not browser.find("#planted")
            page.go("jobs/3")
            page.shows("#job", "cancelled", "never started")
            assert page.texts("nav a") == ["Lab", "History", "Trends"]


def test_history_pages_and_filters_and_trends_keep_sources_apart(lab, browser):
    with Server(lab, "--end-system", authority(lab), tcp=True, benches=[VIRTUAL, clocked()]) as server:
        pause = {"name": "pause", "steps": [{"wait": {"time": "20 ms"}}]}
        for bench in ("model", "desk", "model"):
            server.ended(server.post(pause, bench=bench))
        cold = {"measure": {"count": 2}, "expect": {"temperature": {"max": "0 degC"}}}
        server.ended(server.post({"name": "Cold 100%", "steps": [*START_UP, cold]}, bench="model"))
        server.call("POST", "/v1/reservations", {"bench": "desk"})
        for _ in range(50):
            server.post(bench="desk")
        with visit(browser, server) as page:
            page.click('nav [href="#/history"]')
            page.lists(range(54, 29, -1))
            for link, numbers in [
                ("Older →", range(29, 4, -1)),
                ("Older →", [4, 3, 2, 1]),
                ("← Newer", range(29, 4, -1)),
            ]:
                page.click(f'[data-key="{link}"]')
                page.lists(numbers)
            page.choose("bench", "model")
            page.lists([4, 3, 1])
            page.choose("verdict", "pass")
            page.lists([3, 1])
            page.go("history?source=none")
            page.lists([2])
            page.go("history?state=finished")
            page.lists([4, 3, 2, 1])
            page.type("[name=search]", "cOLD 100%", Keys.ENTER)
            page.lists([4])
            assert page.driver.switch_to.active_element.get_attribute("name") == "search"

            page.click('nav [href="#/trends"]')
            page.choose("scenario", "pause")
            page.until(lambda: len(page.texts("#trend figure")) == 2)
            assert page.texts("[data-source=virtual] title") == [
                f"#{number} on model: 20 ms, virtual, pass" for number in (1, 3)
            ]
            (idle,) = page.texts("[data-source=none] title")
            assert idle.startswith("#2 on desk")

            page.click('nav [href="/passports"]')
            page.shows("h1", "Battery passports")
            page.driver.back()
            page.shows("#link", "live")
            page.shows("#trend", "#2 on desk")


def test_the_page_outlasts_a_restart_and_ends_with_its_token(lab, browser):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    with Server(lab, tcp=address, benches=[clocked()]) as server:
        server.began(server.post(SLEEP))
        with visit(browser, server, "read", failures=["net::ERR_", "status of 401"]) as page:
            page.shows("#live", "#1 sleep", "wait: running")
            page.shows("#start", "may only read")
            assert not browser.find('[aria-label^="Cancel"]')
            server.end()
            page.shows("#offline", "may be out of date")
            server.start()
            page.shows("#live", "interrupted")
            page.shows("#link", "live")
            assert page.texts("#offline") == []
            page.go("jobs/1")
            page.use("iframe", page.driver.switch_to.frame)
            page.shows("h1", "aborted")
            page.driver.switch_to.default_content()

            assert cellbench("token", "revoke", "ada", "--state", server.state).returncode == 0
            page.shows("#sign-in", "revoked")
            assert page.texts("main") == [""]
            page.go("")
            page.sign_in("two words")
            page.shows("#sign-in", "not a token")
            page.sign_in(server.token("grace"))
            page.shows("#user", "grace")
            page.click("#sign-out")
            page.shows("#sign-in", "Sign in")
            assert page.driver.get_cookies() == []
            assert page.driver.execute_script("return sessionStorage.length + localStorage.length") == 0


def test_a_bench_shows_its_health_and_takes_its_holders_job(lab, browser):
    check = lab.file("check.yaml", {"steps": ["discover"]})
    with Server(lab, "--health-check", check, tcp=True, benches=[clocked()]) as server:
        with visit(browser, server) as page:
            page.shows("#benches", "unhealthy", "no step ran")
            token = page.driver.execute_script("return Object.values(sessionStorage)[0]")
            server.call("POST", "/v1/reservations", {"note": "new antenna"}, token=token)
            page.shows("#benches", "Reserved by ada", "new antenna")
            before = server.bench()["checked"]
            page.click('[aria-label="Check desk"]')
            page.until(lambda: server.bench()["checked"] != before)
            page.choose("scenario", "pasted")
            page.type("[name=text]", "{name: mine, params: {t: 1 ms}, steps: [wait: {time: '${t}'}]}")
            page.type("[name=set]", "t=1 h")
            page.choose("bench", "desk")
            page.click("#start .primary")
            page.shows("#live", "#1 mine", "wait: running")
            page.click('[aria-label="Release reservation 1"]')
            page.driver.switch_to.alert.accept()
            assert server.fate(1) == ("cancelled", "reservation_ended")
            page.until(lambda: "Reserved" not in page.texts("#benches")[0])


def test_a_long_run_is_thinned_without_losing_a_spike(lab, browser):
    script = """
        const {Feed} = await import('/web/feed.js');
        const [feed, spikes] = [new Feed(), {777: 90, 5001: -40}];
        for (let start = 0; start < 200000; start += 20) {
          const points = Array.from({length: 20}, (_, i) => [start + i, spikes[start + i] || 25]);
          for (const _ of 'twice') feed.hear('samples', {scenario: 'a', step: 'b', metric: 'c', points});
        }
        return [...feed.traces.values()][0].points;"""
    with Server(lab, tcp=True) as server, visit(browser, server) as page:
        points = page.driver.execute_script(f"return (async () => {{{script}}})()")
        policy = server.ask("GET", "/", tcp=True).headers["Content-Security-Policy"]
    times = [time for time, _ in points]
    assert len(points) <= 1600 and times == sorted(set(times)) and (times[0], times[-1]) == (0, 199_999)
    assert [777, 90] in points and [5001, -40] in points
    assert "default-src 'none'" in policy and "unsafe" not in policy
