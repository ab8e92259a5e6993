"""The page in headless Chromium, served from a wheel that is installed outside the checkout."""

import json
import os
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support import ROOT, module
from support.web import chromium, drop, served, until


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
    page.press(keys.TAB, keys.TAB, keys.TAB, keys.DOWN)
    for text in ("50", "0.78mm", "2.17"):
        page.press(keys.TAB, text)
    until(lambda: "--z0 50 --height 0.78mm --er 2.17" in page.text("#calculator-command code"))
    width = cli(*shlex.split(page.text("#calculator-command code"))[1:], "--json").json["width"]
    assert page.text(".leading strong") == f"{width * 1e3:.5g} mm"
    assert width == pytest.approx(2.42e-3, rel=0.01)  # Wheeler's synthesis formula
    page("#calculator-results[data-state=done] #sweep-chart canvas")
    assert len(page.browser.find_elements("css selector", "#calculator-drawing .metal")) == 2

    page.press("x")
    page("#calculator-results[data-state=refused]")
    assert "'2.17x' is not a number" in page.text("#calculator-error")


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
