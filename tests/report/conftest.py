import os
import subprocess
from html.parser import HTMLParser

import pytest
from matplotlib.figure import Figure

from support import program

_VOID = {"meta"}


class Document(HTMLParser):
    """A page as a parser sees it. It fails on a tag that is closed out of turn."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.pieces, self.open = [], [], [], []
        self.feed(source)
        assert self.open == []
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs
        self.open += [tag] * (tag not in _VOID)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        if "body" in self.open:
            self.pieces.append(data)

    def assert_self_contained(self):
        assert not {"script", "link", "a", "iframe", "img", "object", "foreignobject", "b"} & set(self.tags)
        ids = [value for name, value in self.attributes if name == "id"]
        assert len(set(ids)) == len(ids)
        for name, value in self.attributes:
            assert not name.startswith("on")
            assert "://" not in (value or "")
            if name.endswith(("href", "src")):
                assert value.startswith("data:image/png") or value[1:] in ids
            if name == "clip-path":
                assert value[5:-1] in ids


@pytest.fixture
def document():
    return Document


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture
def chromium(tmp_path_factory):
    """Open a local file in a headless browser, and give what it prints."""

    def run(path, *flags):
        quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
        command = [program("chromium"), "--headless", "--no-first-run", *(f"--disable-{x}" for x in quiet)]
        command += [f"--user-data-dir={tmp_path_factory.mktemp('profile')}", *flags]
        command += ["--no-sandbox"] * (os.geteuid() == 0)
        done = subprocess.run([*command, path.as_uri()], capture_output=True, text=True, timeout=180)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
