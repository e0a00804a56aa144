"""The man pages hold all that the programs' help does."""

import re
import sys

import pytest

from tests.deploy.commands import run
from tests.harness import BIN_DIR, ROOT


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """The text of each page, without roff's escapes."""
    directory = tmp_path_factory.mktemp("man")
    run(sys.executable, ROOT / "tools/man_pages.py", BIN_DIR, directory)
    return {
        path.stem: re.sub(r"\\(&|f.|\(..|e)", " ", path.read_text()).replace(r"\-", "-")
        for path in directory.glob("*/*")
    }


def words(text):
    return set(re.findall(r"[a-z0-9-]+", text.lower()))


def test_every_setting_has_an_entry(pages):
    keys = re.findall(r"^# (\w+) = ", (ROOT / "config/nexus.toml").read_text(), re.M)
    entries = re.findall(r"^\.TP\n +--(\S+)", pages["nexusd"], re.M)
    assert "data_dir" in keys
    assert {key.replace("_", "-") for key in keys} <= set(entries)


@pytest.mark.parametrize("command", ["nexusd", "nexus", "nexus import", "nexus node create"])
def test_no_word_of_the_help_is_lost(pages, command):
    program, *arguments = command.split()
    described = words(run(BIN_DIR / program, *arguments, "--help")) - {"usage"}
    assert described - words(pages[command.replace(" ", "-")]) == set()
