"""The examples in the pages about text."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.cypher.answers import NexusEngine
from tests.harness import BIN_DIR, ROOT, clean_environment


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def run_script(script, server, directory):
    path = os.pathsep.join([str(BIN_DIR), str(Path(sys.executable).parent), os.environ["PATH"]])
    variables = clean_environment() | {"PATH": path, "NEXUS_SERVER": server.address}
    command = ["bash", "-euc", script]
    done = subprocess.run(
        command, cwd=directory, env=variables, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_search_in_the_manual_finds_something(server):
    engine = NexusEngine(server.address)
    for text in "".join(blocks("text-search.md", "cypher")).split(";\n")[:-1]:
        assert bool(engine.run(text).checked().rows) == ("RETURN" in text), text


def test_the_wordnet_example_prints_what_is_shown(server, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    printed = run_script("".join(blocks("wordnet-example.md", "sh")), server, tmp_path)
    [shown] = blocks("wordnet-example.md", "text")
    assert shown in printed


def test_the_code_examples_find_something_in_these_sources(server):
    for line in "".join(blocks("code-search.md", "sh")).splitlines():
        assert run_script(line, server, ROOT), line
        if line.startswith("nexus code index"):
            [text] = blocks("code-search.md", "cypher")
            assert NexusEngine(server.address).run(text).checked().rows
