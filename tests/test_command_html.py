"""hotheap report --format=html, as a browser shows it."""

import json
import re

import pytest
from browser import Browser
from harness import COMMAND, MIB, SOURCE, run, succeed
from page_support import document, frames, heat, history, site, whole_report
from selenium.webdriver.common.keys import Keys

HOSTILE = ('</script><script>document.title="owned"</script><!--<script>'
           '<img src=x onerror=alert(1)>&amp;"\\@DATA@\x1b[31m\n\u202e\u2028é')
SHOWN = HOSTILE.split("\x1b")[0] + r"\x1b[31m\x0a\xe2\x80\xae\xe2\x80\xa8é"


@pytest.fixture(scope="module")
def browser():
    browser = Browser()
    yield browser
    browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens the page of some reports. No page may make a request or write to the console."""
    page = tmp_path / "page.html"

    def render_and_open(*reports, **window):
        for number, report in enumerate(reports):
            text = json.dumps(report) if isinstance(report, dict) else report.read_text()
            (tmp_path / f"{number}.json").write_text(text)
        files = [f"{number}.json" for number in range(len(reports))]
        result = run(COMMAND, "report", "--format=html", "-o", page, *files, preload=False,
                     cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        browser.open(page, **window)
        assert not re.search(r"\b(undefined|NaN|null|Infinity)\b|\[object", browser.text("main"))
        return browser

    yield render_and_open
    assert (browser.messages(), set(browser.requests())) == ([], {page.as_uri()})


@pytest.fixture
def page(show):
    return show(whole_report())


def rows(page, table):
    lines = page.each(f"{table} tbody tr", "[...e.cells].map(cell => cell.innerText)")
    return [[" ".join(cell.split()) for cell in line] for line in lines]


def names(page, table="#sites"):
    return page.texts(f"{table} td.name code")


def facts(page, where):
    return dict(zip(page.texts(f"{where} dt"), page.texts(f"{where} dd")))


def flame_row(page, number):
    """Each box's function, shade and width in percent."""
    return page.each(f".flame > :nth-child({number + 1}) span",
                     "[e.firstChild?.data, e.classList[0], Math.round(parseFloat(e.style.width))]")


def test_the_first_screen_says_how_much_who_and_what_next(page):
    assert page.text("h1") == "340 MiB of 500 MiB is idle, and 20.0 MiB has leaked"
    assert page.texts(".overview strong") == ["Cold 60%", "Hot 28%", "No verdict 4%", "Frozen 8%"]
    assert page.text(".note") == "Note: a site table is full"
    assert list(zip(page.texts(".owner code"), page.texts(".owner strong")))[:3] == [
        ("read_row", "220 MiB"), ("struct order", "36.0 MiB"), ("open_session", "32.0 MiB")]
    assert re.match(r"Fix a leak saves .*MiB \(estimate\) .*open_session",
                    page.texts(".advice li")[0])
    assert all(page.each(".advice li strong", "e.innerText"))
    assert page.texts(".advice .option")[0].startswith("--")
    assert max(page.each(".owners, .advice li:first-child",
                         "e.getBoundingClientRect().bottom")) < 900


def test_advice_and_owners_lead_to_their_sites(page):
    page.click(".advice .link")
    assert names(page) == ["open_session"]
    assert page.texts("#sites .details li") == ["open_session open_.c:7", "serve serve.c:7",
                                                "main main.c:7"]
    page.click(".owner", "read_row")
    assert names(page) == ["read_row"] * 2
    assert 0 < page.each("#sites table", "e.getBoundingClientRect().top")[0] < 900
    page.click(".chip")
    assert len(names(page)) == 6


def test_tables_sort_and_keep_the_unmeasured_last(page):
    assert rows(page, "#sites")[0] == ["read_row read_.c:7 ← load_archive ← main", "200 MiB", "0 B",
                                       "200 MiB", "cold", "–", "–"]
    assert rows(page, "#sites")[4][1:5] == ["20.0 MiB", "–", "–", "not measured"]
    cold = ["200 MiB", "32.0 MiB", "20.0 MiB", "8.0 MiB", "0 B"]
    for order, expected in (("descending", cold), ("ascending", cold[::-1])):
        page.click("#sites th button", "Cold")
        assert [row[3] for row in rows(page, "#sites")] == [*expected, "–"]
        assert page.text(f"#sites th[aria-sort={order}]") == "Cold"
    page.click("#sites th button", "Site")
    assert names(page) == sorted(names(page))
    page.click("#managed-heap th button", "Hot")
    assert names(page, "#managed-heap")[:2] == ["struct cart", "struct order"]


@pytest.mark.parametrize("table, query, expected", [
    ("#sites", "OPEN_session", ["open_session", "copy_header"]),
    ("#sites", "grow_.c:7", ["grow_index"]),
    ("#sites", ".*", []),
    ("#leaks", "copy", ["copy_header"]),
    ("#managed-heap .titled:nth-of-type(2)", "cart", ["struct cart"]),
])
def test_tables_search_names_callers_and_files(page, table, query, expected):
    page.find(f"{table} input").send_keys(query)
    assert names(page, table) == expected


def test_details_say_who_touches_and_who_lost_a_site(page):
    page.click("#sites .opener", "grow_index")
    assert page.texts("#sites .details li")[3:] == ["lookup looku.c:7 · 9 reads, 1 write",
                                                    "Thread 8 on node 1 · 9 reads, 1 write"]
    assert facts(page, "#sites .details") == {"Hot blocks on its hot pages": "10%",
                                              "Remote accesses": "40% of 50 samples"}
    page.click("#sites .opener", "grow_index")
    assert not page.texts("#sites .details")
    assert [row[1:] for row in rows(page, "#leaks")] == [["12.0 MiB", "12.0 MiB", "12,000"],
                                                         ["8.0 MiB", "0 B", "8,000"]]
    page.click("#leaks .opener", "copy_header")
    assert page.texts("#leaks .details li")[-1] == "8.0 MiB through open_session open_.c:7"


def test_the_flame_graph_zooms_and_changes_its_measure(page):
    assert flame_row(page, 1) == [["read_row", "cold", 60], ["grow_index", "hot", 25],
                                  ["open_session", "cold", 8], ["start_up", "unjudged", 5],
                                  ["copy_header", "cold", 2]]
    page.hover(".flame span", "load_prices")
    assert facts(page, "#tooltip").items() >= {"Live": "40.0 MiB", "Hot": "20.0 MiB"}.items()
    page.click(".flame span", "read_row")
    assert flame_row(page, 1) == [["load_archive", "cold", 83], ["load_prices", "mild", 17]]
    page.click("#flame-graph .choice button", "Hot")
    assert flame_row(page, 1) == [["load_prices", "hot", 100]]
    page.click(".trail button", "All sites")
    page.click("#flame-graph .choice button", "Leaked")
    assert flame_row(page, 1) == [["open_session", "cold", 60], ["copy_header", "cold", 40]]
    page.click("#flame-graph .choice button", "Callers on top")
    assert [flame_row(page, row)[0][0] for row in range(1, 5)] == [
        "main", "serve", "open_session", "copy_header"]
    page.click(".flame span", "copy_header")
    page.click(".trail button", "List 1 site")
    assert names(page) == ["copy_header"]


def test_the_flame_graph_counts_a_match_once(page):
    page.find("#flame-graph input").send_keys("load_")
    assert page.each(".flame .found", "e.firstChild.data") == ["load_archive", "load_prices"]
    page.find("#flame-graph input").send_keys(Keys.BACKSPACE * 5, "se")  # open_session and serve
    assert page.text("#flame-graph [role=status]") == "140 MiB matches (35%)"


def test_the_timeline_stacks_both_heaps(page):
    assert page.texts("#timeline .swatch") == ["Resident", "Hot", "Cold", "No verdict", "Frozen",
                                               "Longest pause"]
    assert page.texts(".plot .rule")[-1] == "600 MiB"
    painted = page.run("""
        const plot = document.querySelector('.plot');
        plot.scrollIntoView({block: 'center'});
        const {right, bottom, height} = plot.getBoundingClientRect();
        return arguments[0].map(mib => document.elementsFromPoint(right - 2,
                                                                  bottom - height * mib / 600)
            .find(e => e.matches('.area'))?.classList[1]);""", [130, 150, 450, 480, 520])
    assert painted == ["hot", "cold", "cold", "frozen", None]
    assert page.each(".pauses .pause", "Math.round(parseFloat(e.style.height))") == [
        17, 33, 50, 67, 83, 100]
    page.hover(".timeline")
    assert page.text("#tooltip strong") == "After 60.0 s"
    assert facts(page, "#tooltip") == {
        "Resident": "360 MiB", "Live": "280 MiB", "Hot": "80.0 MiB", "Cold": "200 MiB",
        "Pauses": "3, for 1.2 ms", "Longest": "600 µs"}


def test_the_heat_map_shows_a_site_cooling(page):
    assert page.each(".strip:first-child i", "e.className") == ["hot"] * 3 + ["cold"] * 9
    assert page.each(".strip:last-child i", "e.className") == ["unjudged"] + ["mild"] * 11
    page.hover(".strip:last-child > :first-child")
    assert facts(page, "#tooltip") == {"After": "10.0 s", "Live": "3.3 MiB", "Hot": "not measured",
                                       "Cold": "not measured"}


def test_the_heat_map_tells_unrecorded_from_empty(show):
    past = {"live_bytes": [None, 0, MIB], "hot_bytes": [None, 0, 0]}
    page = show(document(site("f", history=past), timeline={"history_seconds": [1, 2, 4]}))
    assert page.each(".strip span", "[e.className, e.children.length, e.style.width]") == [
        ["unrecorded", 0, "25%"], ["", 0, "25%"], ["", 1, "50%"]]


def test_the_numa_matrix_has_a_row_for_each_node_with_processors(page):
    assert rows(page, "#numa")[:3] == [
        ["Threads on node 0", "90% local", "8% remote", "2% remote"],
        ["Threads on node 1", "30% remote", "70% local", "0% remote"],
        ["Resident", "300 MiB", "200 MiB", "100 MiB"]]
    assert facts(page, "#numa")["Local accesses"] == "80%"


def test_the_keyboard_reaches_every_chart_and_table(page):
    def tab_to(selector):
        for _ in range(40):
            page.press(Keys.TAB)
            if page.texts(f"{selector}:focus"):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to(".timeline")
    page.press(Keys.HOME, Keys.RIGHT)
    assert page.text("#tooltip strong") == "After 5.0 s"
    tab_to(".flame")
    page.press(Keys.DOWN, Keys.RIGHT, Keys.DOWN, Keys.UP, Keys.ENTER)
    assert flame_row(page, 0) == [["grow_index", "hot", 100]]
    page.press(Keys.ESCAPE)
    assert flame_row(page, 0)[0][0] == "All sites"
    tab_to(".strips")
    page.press(Keys.DOWN, Keys.END)
    assert facts(page, "#tooltip")["Live"] == "40.0 MiB"
    tab_to("#sites th button")
    page.press(Keys.ENTER)
    tab_to("#sites .opener")
    page.press(Keys.SPACE)
    assert page.texts("#sites .details code")[0] == "copy_header"


def luminance(colour):
    channels = [int(value) / 255 for value in re.findall(r"\d+", colour)[:3]]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_both_themes_read_without_colour(show, scheme):
    page = show(whole_report(), scheme=scheme)

    def lightness(selector, style):
        return [luminance(each) for each in page.each(selector, f"getComputedStyle(e).{style}")]

    shades = lightness("#flame-graph .scale i", "backgroundColor")
    (paper,) = lightness("body", "backgroundColor")
    assert (paper > 0.5) == (scheme == "light")
    assert len(shades) == 5 and all(b / a > 1.2 for a, b in zip(shades, shades[1:]))
    texts = [*zip(lightness("#flame-graph .scale i", "color"), shades),
             *((ink, paper) for ink in lightness("h1, .muted, .link", "color"))]
    assert min(max(pair) / min(pair) for pair in texts) >= 4.5  # WCAG's level AA
    patterns = page.each(".overview .bar :is(.unjudged, .frozen)",
                         "getComputedStyle(e).backgroundImage")
    assert len(set(patterns) - {"none"}) == 2


def test_a_narrow_window_does_not_scroll_sideways(show):
    report = whole_report()
    report["sites"][0]["frames"] = frames("f" * 500, "g" * 500)
    report["process"]["command"].append("x" * 500)
    page = show(report, width=360)
    page.click(".owner", "fff")
    page.click(".flame span", "fff")
    page.hover(".flame span", "ggg")
    assert page.each("html", "e.scrollWidth <= e.clientWidth") == [True]


def test_the_peak_is_shown_when_most_was_freed(show):
    sites = [site("cache", live=0, at_peak=heat(90, 10)),
             site("log", live=2, hot=1, at_peak=heat(1, 1))]
    page = show(document(*sites, at_peak=heat(91, 11) | {"elapsed_seconds": 3}))
    assert page.text("h1") == "80.0 MiB of 91.0 MiB was idle"
    assert "after 3.0 s. 2.0 MiB was live by the end" in page.text(".summary")
    assert names(page) == ["cache", "log"]
    page.click(".summary button", "At exit")
    assert page.text("h1") == "1.0 MiB of 2.0 MiB is idle"
    assert names(page) == ["log", "cache"] and flame_row(page, 1) == [["log", "mild", 100]]


def test_allocated_bytes_are_shown_when_little_is_live(show):
    page = show(document(site("kept", live=1, hot=None, allocated_bytes=MIB),
                         site("churn", live=0, hot=None, allocated_bytes=99 * MIB)))
    assert page.text("h1") == "About 100 MiB was allocated"
    assert names(page) == page.texts(".owner code") == ["churn", "kept"]
    assert flame_row(page, 1)[0] == ["churn", "unjudged", 99]


def test_what_was_not_measured_is_not_zero(show):
    page = show(document(site("f", live=8, hot=None), sensor={"name": "off"},
                         gc={"mode": "reclaim"}))
    assert page.text("h1") == "8.0 MiB is live"
    assert "the sensor was off" in page.text(".note")
    assert page.text("#leaks p") == "Not measured: there has been no collection."
    assert page.texts("nav a") == ["Flame graph", "Sites", "Leaks", "This run"]
    assert page.texts("#sites th") == ["Site", "Live", "Verdict"]
    assert not re.search(r"\b0( B|%)", page.text("main"))


def test_a_report_with_no_figures_still_makes_a_page(show):
    page = show({"schema_version": 1, "sites": []})
    assert page.text("h1") == "The heap was not measured" and page.texts("nav a") == ["This run"]


def test_any_figure_may_be_null(show):
    def emptied(value):
        if isinstance(value, dict):
            return {key: emptied(each) for key, each in value.items()}
        return [emptied(each) for each in value if isinstance(each, dict)] \
            if isinstance(value, list) else None

    page = show(emptied(whole_report()) | {"schema_version": 1, "options": {}})
    assert page.texts("nav a") == ["Sites", "Leaks", "Managed heap", "NUMA", "This run"]
    assert set(facts(page, "#managed-heap").values()) == {"not measured"}


@pytest.mark.parametrize("fixture, part",
                         [("report-v1", "Sites"), ("report-v1-managed", "Managed heap")])
def test_the_version_1_fixtures_still_render(show, fixture, part):
    assert part in show(SOURCE / "tests" / "fixtures" / f"{fixture}.json").texts("nav a")


def test_several_reports_make_one_page(show):
    page = show(*(document(site("f", live=10), process={"pid": pid}) for pid in (7, 8)))
    assert page.text("h1") == "20.0 MiB of 20.0 MiB is idle"
    assert "The sum of 2 processes" in page.text(".summary")
    assert facts(page, "#this-run")["Processes"] == "7, 8"


def test_hostile_strings_stay_text(show):
    report = whole_report()
    report["process"]["command"] = ["shop", HOSTILE]
    report["notes"][0]["message"] = report["managed"]["types"][0]["name"] = HOSTILE
    report["options"] = {HOSTILE: HOSTILE, "__proto__": "x"}
    # Names lose their template arguments, and paths their folders.
    report["sites"][0]["frames"][0] |= {"function": "a&amp;b\x07",
                                        "file": "<!--<script><img src=x>"}
    page = show(report)
    assert page.driver.title == f"shop {SHOWN} – hotheap"
    assert page.text(".note") == f"Note: {SHOWN}"
    assert page.texts(".options li") == [f"{SHOWN}={SHOWN}", "__proto__=x"]
    assert names(page, "#managed-heap")[0] == page.texts(".owner code")[1] == SHOWN
    page.hover(".flame span", "a&amp;b")
    assert page.text("#tooltip strong") == r"a&amp;b\x07 <!--<script><img src=x>:7"
    assert page.each("script, img", "e.tagName") == ["SCRIPT"] * 2


def test_a_real_run_with_bytes_that_are_not_utf8(show, tmp_path):
    report = tmp_path / "real"
    succeed("/usr/bin/python3", "-c", "kept = bytearray(8 << 20)", "a\udcff</script>",
            options=f"report={report}")
    page = show(report)
    assert re.search(r" a(\ufffd|\\xff)</script>$", page.text(".command"))
    assert rows(page, "#sites")


def test_the_policy_refuses_other_scripts(page):
    refusal = page.driver.execute_async_script("""
        document.addEventListener('securitypolicyviolation',
                                  event => arguments[0](event.originalPolicy));
        document.body.append(Object.assign(document.createElement('script'),
                                           {text: 'window.ran = true'}));""")
    assert refusal.startswith("default-src 'none';") and not page.run("return window.ran")
    assert "Content Security Policy" in page.messages()[0]


def test_the_document_stays_small_for_many_sites(show):
    rising = history(lambda time: time, lambda time: 0)
    sites = [site(f"f{rank}", f"g{rank % 50}", "main", live=64 / rank,
                  history=rising if rank < 20 else None)
             for rank in range(1, 5001)]
    page = show(document(*sites, timeline=whole_report()["timeline"]))
    assert len(page.each("*", "0")) < 2000
    assert page.text("#sites [role=status]") == "1–15 of 5,000 sites"
    page.click("#sites .pager button", "Next")
    assert names(page)[0] == "f16"
    page.click("#heat-map .pager button")
    assert len(page.texts(".labels button")) == 19
    assert flame_row(page, 1)[-1][0] == "4,979 smaller functions"
    page.click(".flame .rest")
    assert page.text("#sites [role=status]") == "1–15 of 4,979 sites" and names(page)[0] == "f22"
    page.find("#sites input").send_keys("f4999")
    assert names(page) == ["f4999"]
