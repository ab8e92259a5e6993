"""The page in headless Chromium, served from a wheel that is installed outside the checkout."""

import json
import os
import random
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support import ROOT, module
from support.web import chromium, drop, served, until

ROUNDS = int(os.environ.get("SYNTH_PAGE_ROUNDS", 4))  # of random actions; set more for a long run


class Page:
    def __init__(self, browser, url, downloads):
        self.browser, self.url, self.downloads = browser, url, downloads

    def __call__(self, selector):
        return until(lambda: self.browser.find_elements("css selector", selector))[0]

    def text(self, selector):
        return self.browser.execute_script(
            "return document.querySelector(arguments[0])?.innerText ?? ''", selector
        )

    def press(self, *keys):
        for key in keys:
            self.browser.switch_to.active_element.send_keys(key)

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def fill(self, selector, text):
        """Set a field, also a folded one, as typing or choosing would."""
        script = """const [field, text] = arguments;
            field.value = text;
            for (const name of ["input", "change"]) field.dispatchEvent(new Event(name, {bubbles: true}));"""
        self.run(script, self(selector), text)

    def value(self, selector):
        return self(selector).get_property("value")

    def settled(self, view):
        return self(f"#{view}-results:not([data-state=running])").get_attribute("data-state")

    def reload(self, view):
        self.browser.refresh()
        self(f"#{view}-view:not([hidden])")

    def download(self, name):
        self(f"a[download='{name}']").click()
        until((self.downloads / name).exists)
        return self.downloads / name


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    site, downloads, elsewhere = (
        tmp_path_factory.mktemp(name) for name in ("site", "downloads", "elsewhere")
    )
    wheel = next(module("hatchling.builders.wheel").WheelBuilder(str(ROOT)).build(directory=str(site)))
    zipfile.ZipFile(wheel).extractall(site)
    outside = {"cwd": elsewhere, "env": os.environ | {"PYTHONPATH": str(site), "TMPDIR": str(elsewhere)}}
    found = subprocess.check_output([sys.executable, "-c", "import synth; print(synth.__file__)"], **outside)
    assert found.decode().startswith(str(site))
    with served(elsewhere, **outside) as server, chromium(downloads) as browser:
        yield Page(browser, f"http://127.0.0.1:{server.port}/", downloads)
    assert not list(elsewhere.iterdir())


@pytest.fixture
def page(opened):
    opened.browser.get(opened.url)
    opened("#fit-view:not([hidden])")
    yield opened
    opened.run("sessionStorage.clear()")
    assert not opened.browser.get_log("browser")
    events = [json.loads(entry["message"])["message"] for entry in opened.browser.get_log("performance")]
    asked = [
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
    ]
    assert asked and not [url for url in asked if not url.startswith((opened.url, "data:", "blob:"))]


def test_a_bad_file_is_refused_and_a_good_one_gives_the_commands_netlist(
    page, antenna, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    bad = tmp_path / "<img src=x>.s1p"
    bad.write_text("# GHz S RI R 50\n1 0.5 0\n2 <b>half</b> 0\n")
    drop(page.browser, bad)
    page("#fit-results[data-state=refused]")
    assert cli("fit", bad.name).err == f"error: {page.text('#fit-results .banner p')}\n"
    assert page.text("#fit-name") == bad.name and not page.browser.find_elements("css selector", "main img")

    drop(page.browser, antenna)
    page("#fit-results[data-state=done]")
    assert "passivity" in page.text(".accounts") and "RMS error" in page.text(".verdict")
    assert cli("fit", antenna, "-o", "stub_0mm.cir").status == 0
    assert page.download("stub_0mm.cir").read_bytes() == Path("stub_0mm.cir").read_bytes()

    plot = page("#fit-results .plot canvas")
    picture = "return arguments[0].toDataURL()"
    whole = page.browser.execute_script(picture, plot)
    keys = module("selenium.webdriver").Keys
    plot.send_keys(keys.SHIFT, keys.RIGHT)
    assert "Hz" in page.text("#fit-results .readout:not([hidden])")
    plot.send_keys("+")
    assert page.browser.execute_script(picture, plot) != whole
    page("#fit-results .heading button").click()
    until(lambda: "--band" in page.text("#fit-results code"))
    # In one go, or this small fit could be over first.
    page.browser.execute_script(
        "for (const s of arguments) document.querySelector(s).click()", "#fit-go", ".progress button"
    )
    page("#fit-results[data-state=cancelled]")


def test_a_width_is_found_for_50_ohms_by_keyboard_and_as_one_types(page, cli):
    keys = module("selenium.webdriver").Keys
    page.press(keys.TAB, keys.TAB, keys.ENTER)
    page("#calculator-results[data-state=done]")
    page.press(*[keys.TAB] * 4, keys.DOWN)
    for text in ("50", "0.78", "2.17"):
        page.press(keys.TAB, text)
    until(lambda: "--z0 50 --height 0.78mm --er 2.17" in page.text("#calculator-command code"))
    width = cli(*shlex.split(page.text("#calculator-command code"))[1:], "--json").json["width"]
    assert page.text(".leading strong") == f"{width * 1e3:.5g} mm"
    assert width == pytest.approx(2.42e-3, rel=0.01)  # Wheeler's synthesis formula
    page("#calculator-results[data-state=done] #sweep-chart canvas")
    assert len(page.browser.find_elements("css selector", "#calculator-drawing .metal")) == 2

    page.press("x")
    page("#calculator-results[data-state=refused]")
    assert "“Relative permittivity”: '2.17x' is not a number" in page.text("#calculator-error")


def test_a_filter_is_designed(page, cli, tmp_path):
    page("a[href='#filter']").click()
    page("#filter-form [name=kind]").send_keys("Low")
    page("#filter-go").click()
    page("#filter-results[data-state=done] a[download$='.zip']")
    design = page.download("lowpass.toml")
    assert "Meets every goal" in page.text("#filter-results .verdict")
    assert {"Goals", "Response", "Layout"} <= set(page.text("#filter-results").splitlines())
    assert cli("cascade", design, "-o", tmp_path / "own.s2p").status == 0
    assert page.download("lowpass.s2p").read_bytes() == (tmp_path / "own.s2p").read_bytes()
    assert "lowpass-outline.gbr" in zipfile.ZipFile(page.download("lowpass_gerber.zip")).namelist()


def resistor(folder, ohms):
    """A one-port from 1 to 20 GHz."""
    path = folder / f"r{ohms}.s1p"
    path.write_text(
        "# GHz S RI R 50\n" + "".join(f"{f} {(ohms - 50) / (ohms + 50)} 0\n" for f in range(1, 21))
    )
    return path


def test_what_describes_a_file_goes_with_it_and_an_error_leaves_the_last_result(page, tmp_path):
    first, second = resistor(tmp_path, 10), resistor(tmp_path, 20)
    for name, text in {"band": "2-5", "dc": "10R", "dialect": "spectre"}.items():
        page.fill(f"#fit-form [name={name}]", text)
    drop(page.browser, first)
    until(lambda: "4 samples" in page.text("#fit-results .accounts"))
    drop(page.browser, second)
    page("#fit-results[data-state=done] a[download='r20.scs']")
    assert "20 samples" in page.text("#fit-results .accounts") and "--dc" not in page.text(
        "#fit-results code"
    )
    assert "“Band”, “At DC”" in page.text("#fit-results [role=alert]")

    page.fill("#fit-form [name=order]", "2.5")
    page("#fit-go").click()
    page("#fit-results[data-state=refused] a[download='r20.scs']")
    assert "“Poles”: '2.5' is not a whole number" in page.text("#fit-results [role=alert]")
    assert page("#fit-form [name=order][aria-invalid=true]").is_displayed() and page.text(".outdated")

    page.reload("fit")
    assert (page.text("#fit-name"), page.value("#fit-form [name=order]")) == ("r20.s1p", "2.5")
    page.fill("#fit-form [name=order]", "")
    page("#fit-go").click()
    page("#fit-results[data-state=done] a[download='r20.scs']")


def test_the_board_stays_through_another_kind_and_a_reload(page):
    page("a[href='#calculator']").click()
    for name, text in {"height": "1,6", "er": "4.4"}.items():
        page.fill(f"#calculator-form [name={name}]", text)
    page.fill("#calculator-kind", "stripline")
    page.reload("calculator")
    until(lambda: "stripline --width 0.28mm --height 1,6mm --er 4.4" in page.text("#calculator-command code"))


def test_an_antenna_is_matched(page, antenna):
    page("a[href='#match']").click()
    page("#match-view:not([hidden])")
    drop(page.browser, antenna)
    page("#match-form [name=band][aria-invalid=true]")
    page.fill("#match-form [name=band]", "902-928")
    page.fill("#match-form [name=parts]", "1")
    page("#match-go").click()
    page("#match-results[data-state=done] .plot")
    assert "--band 902MHz:928MHz" in page.text("#match-results code")
    assert antenna.name in page.download("stub_0mm_match.toml").read_text()


def test_design_does_not_lose_edits_nor_pass_for_a_newer_specification(page):
    page("a[href='#filter']").click()
    page.fill("#filter-form [name=form]", "lumped")
    page("#filter-go").click()
    page("#filter-results[data-state=done] a[download='bandpass.s2p']")
    edited = page.value("#design-text") + "# mine\n"
    page.fill("#design-text", edited)
    page("#filter-go").click()
    page.fill("#filter-form [name=order]", "4")
    page("#design-earlier:not([hidden])")
    assert page.settled("filter") == "done" and "specification has changed" in page.text(".outdated")
    page.reload("filter")
    assert page.value("#design-text") != edited
    page.fill("#design-earlier", "1. bandpass.toml, edited")
    assert (page.value("#design-text"), page.value("#filter-form [name=order]")) == (edited, "3")


def test_after_any_actions_a_result_is_of_the_request_on_screen_or_is_marked(page, tmp_path):
    """The command and the findings, which the server wrote, are held against the form."""
    files, chance = [resistor(tmp_path, ohms) for ohms in (10, 20)], random.Random(1)
    samples = {"": 20, "2-5": 4, "3 to 9 GHz": 7, "nonsense": None}
    actions = [
        lambda: drop(page.browser, chance.choice(files)),
        lambda: page.fill("#fit-form [name=band]", chance.choice(list(samples))),
        lambda: page.fill("#fit-form [name=dialect]", chance.choice(["", "spectre"])),
        lambda: page("#fit-go").click(),
        lambda: page("#fit-go").click(),
        lambda: page.run("document.querySelector('#fit-results .progress button')?.click()"),
    ]
    drop(page.browser, files[0])
    page("#fit-results[data-state=done]")
    marked = []
    for _ in range(ROUNDS):
        for action in chance.choices(actions, k=2):
            action()
        page.settled("fit")
        offered = page.run("return [...document.querySelectorAll('#fit-results a')].map((a) => a.download)")
        name, band = page.text("#fit-name"), page.value("#fit-form [name=band]")
        netlist = Path(name).with_suffix(".scs" if page.value("#fit-form [name=dialect]") else ".cir").name
        is_current = offered[0] == netlist and f" {samples[band]} samples" in page.text(
            "#fit-results .accounts"
        )
        marked.append(bool(page.text("#fit-results .outdated")))
        assert marked[-1] != is_current
        assert len({Path(each).stem for each in offered}) == 1 and offered[0] in page.text(
            "#fit-results code"
        )
    assert len(set(marked)) == 2
