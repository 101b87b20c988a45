"""rvm.html, in a real browser."""

import base64

import pytest

MARKUP = "<script>window.ran=1</script><img src=x onerror='window.ran=1'> {{ 7*7 }} &amp;"
CELLS = ["R1.1@T.1", "R1.1@T.2", "R1.2@T.1"]


@pytest.fixture
def page(project, monkeypatch):
    """The address of a report with one cell each that fails, is open and passes."""
    project.suite()
    project.edit("The velocity error shall be small.", f'"{MARKUP}"')
    project.edit("title: Standby", f'title: "{MARKUP}"')
    project.edit('"no data"', f'"no data: \\"{MARKUP}"', "test_suite.py")
    svg = "<svg xmlns='http://www.w3.org/2000/svg' width='40' height='9'/>"
    figure = f'evidence("T.1").figure("plot", b"{svg}", "{MARKUP}", "t,x")'
    project.edit("ity(measure):", f"ity(measure, evidence):\n    {figure}", "test_suite.py")
    monkeypatch.setenv("POSITION", "9")
    monkeypatch.setenv("NO_DATA", "1")
    return (project.run().folder / "rvm.html").as_uri()


def test_it_is_whole_in_itself_and_text_stays_text(browser, page):
    browser.open(page)
    requests = [each["request"]["url"] for each in browser.saw("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [page]
    assert not browser.saw("Runtime.exceptionThrown")
    assert browser.value("document.scripts.length") == 1
    assert browser.visible("img", "naturalWidth") == [40]
    assert browser.visible(".shall", "innerText")[1] == MARKUP
    targets = browser.visible("a[href^='#']", "hash.slice(1)")
    assert set(CELLS) < set(targets) <= set(browser.visible("[id]"))


def test_without_scripts_everything_is_there_in_words(browser, page):
    browser.open(page, scripts=False)
    assert browser.visible("form") == []
    assert browser.visible(".results tbody") == CELLS
    assert browser.visible(".matrix a.v", "innerText") == ["fail", "open", "pass"]
    assert "1 cell failed. 1 of 3 cells passed" in browser.visible(".headline", "innerText")[0]


def test_filter_and_search_by_keyboard(browser, page):
    browser.open(page)
    browser.press("/", *"VELOC")
    assert (
        browser.visible(".requirement") == browser.visible("[data-for]", "dataset.for") == ["R1.2"]
    )
    assert browser.visible("output", "value") == ["1 of 2 requirements"]
    browser.press("Escape", *"no data")
    assert browser.visible(".results tbody") == ["R1.1@T.2"]
    browser.press("Escape")
    browser.value("document.querySelector(':checked').focus()")
    browser.press("ArrowRight", "ArrowRight")
    assert browser.visible(".results tbody") == ["R1.1@T.1"]
    assert browser.visible(".matrix a.v", "innerText") == ["fail"]
    assert browser.value("location.search") == "?verdict=fail"


def test_attributes_filter(browser, project):
    project.suite()
    project.edit("title: Position", 'title: P\n    attributes: {owner: "O\'<b>", tags: [a, b]}')
    project.edit("title: Velocity", "title: V\n    attributes: {owner: Power, tags: [b]}")
    page = (project.run().folder / "rvm.html").as_uri()
    for query, shown in (("tags=b", ["R1.1", "R1.2"]), ("tags=b&owner=O'<b>", ["R1.1"])):
        browser.open(f"{page}?{query}")
        assert browser.visible(".requirement") == shown
    browser.value("document.querySelector('select').focus()")
    browser.press("ArrowDown")
    assert browser.visible("[data-for]", "dataset.for") == ["R1.2"]
    assert browser.value("location.search") == "?owner=Power&tags=b"


def test_the_matrix_by_keyboard(browser, page):
    browser.open(page)
    browser.press("Tab", "Enter", *["Tab"] * 4)
    assert browser.value("document.activeElement.hash") == "#R1.1@T.1"
    browser.press("ArrowDown", "Enter")
    assert browser.visible(":target") == ["R1.2@T.1"]


def test_deep_links_and_print_see_past_a_filter(browser, page):
    browser.open(f"{page}?verdict=open")
    assert browser.visible(".results tbody") == ["R1.1@T.2"]
    browser.call("Emulation.setEmulatedMedia", media="print")
    assert browser.visible(".results tbody") == CELLS
    assert browser.visible("nav") == []
    assert base64.b64decode(browser.call("Page.printToPDF")["data"]).startswith(b"%PDF")
    browser.open(f"{page}?verdict=fail#R1.2@T.1")
    (top,) = browser.visible(":target", "getBoundingClientRect().top")
    assert browser.visible("nav", "offsetHeight")[0] <= top < browser.value("innerHeight")


def test_many_scenarios_are_listed_in_place_of_a_grid(project):
    entries = "".join(f"- {{id: S{number}, verifies: R1.2}}\n" for number in range(50))
    project.write("reqs/more.yaml", f"scenarios:\n{entries}")
    assert '<a class="v open" href="#R1.2@S49">S49 open</a>' in project.run().html
