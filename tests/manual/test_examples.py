"""The manual's examples run on the sample graph, and its links lead somewhere."""

import contextlib
import io
import json
import re
import shlex
import subprocess

import numpy as np
import pytest

from tests.harness import BIN_DIR, IS_SANITIZED, ROOT, clean_environment

PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
LANGUAGES = ("sh", "cypher", "python")
# Other tests run these pages' examples, or commands like them: they need servers of their own.
ELSEWHERE = {"cypher", "text-search", "wordnet-example", "code-search"}
ELSEWHERE |= {"deployment", "security", "privileges", "encryption"}
# Commands that install, serve, need a terminal or another program, or name a placeholder.
SKIPPED = re.compile(
    r"(make|pip|export|sudo|nexusd|grpcurl|nexus shell) |nexus shell$|.*(--from|DIR)"
)
ENDLESS = re.compile(r"nexus watch|curl -N")

# What the reader is taken to have.
FILES = {
    "airports.csv": "code\nOSL\nBGO\n",
    "routes.csv": "origin,dest\nOSL,BGO\n",
    "tasks.jsonl": '{"id": "t2", "title": "Read"}\n',
    "schema.cypher": "CREATE INDEX FOR (p:Place) ON (p.name);",
}
GRAPHS = {
    "algorithms": "CREATE (:Town {name: 'Bergen'})-[:ROAD {km: 463}]->(:Town {name: 'Oslo'})",
    "cli": "MATCH (n) WHERE id(n) = 42 SET n:Chunk, n.embedding = [1, 0, 0]",
    "importing": "MATCH (n) DETACH DELETE n",
}


def blocks_of(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", PAGES[page].read_text(), re.DOTALL | re.MULTILINE)


def commands_of(script):
    command = ""
    for line in script.splitlines(keepends=True):
        command += line
        with contextlib.suppress(ValueError):  # A quote is still open.
            if shlex.split(command, comments=True) and not line.endswith("\\\n"):
                yield command.strip()
                command = ""


class Reader:
    """Types the examples of one page, and returns what each prints."""

    def __init__(self, server, directory):
        self.ports = {
            "7690": server.address,
            "7687": server.bolt_address,
            "7474": server.http_address,
        }
        variables = clean_environment() | {"NEXUS_SERVER": server.address, "no_proxy": "*"}
        variables["PATH"] = f"{BIN_DIR}:{variables['PATH']}"
        self.options = {"cwd": directory, "env": variables, "text": True, "stdout": subprocess.PIPE}
        self.names = {}

    def follow(self, language, text):
        text = re.sub(r"127\.0\.0\.1:(7690|7687|7474)", lambda port: self.ports[port[1]], text)
        return getattr(self, language)(text)

    def cypher(self, text):
        printed = subprocess.check_output(
            ["nexus", "run", "-", "--format=json"], input=text, env=self.options["env"], text=True
        )
        results = [json.loads(line) for line in printed.splitlines()]
        assert all(result["rows"] for result in results if result["columns"]), text
        return printed

    def python(self, text):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(text, self.names)
        return printed.getvalue()

    def sh(self, text):
        printed = ""
        for command in commands_of(text):
            if ENDLESS.match(command):
                # With a snapshot, a feed too has a first line to wait for.
                more = " --snapshot" if "--label" in command else ""
                with subprocess.Popen(
                    ["bash", "-c", f"exec {command}{more}"], **self.options
                ) as endless:
                    line = endless.stdout.readline()
                    endless.kill()
                assert line and "error" not in line, command
            elif not SKIPPED.match(command):
                printed += subprocess.run(
                    ["bash", "-euc", command], check=True, **self.options
                ).stdout
        return printed


@pytest.mark.parametrize(
    "page",
    [
        page
        for page in PAGES
        if page not in ELSEWHERE and any(b[0] in LANGUAGES for b in blocks_of(page))
    ],
)
def test_the_examples_run_and_print_what_is_shown(page, demo, tmp_path):
    if page == "embedded" and IS_SANITIZED:
        pytest.skip("Python cannot load a sanitized library")
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    np.save(tmp_path / "chunks.npy", np.eye(3, dtype=np.float32))
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "storage").symlink_to(ROOT / "storage")
    reader = Reader(demo, tmp_path)
    if page in GRAPHS:
        reader.cypher(GRAPHS[page])
    printed = ""
    for language, text in blocks_of(page):
        if language in LANGUAGES:
            printed = reader.follow(language, text)
        elif language == "text":
            assert text.strip() in printed


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", PAGES[page].read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = PAGES[page].parent / path if path else PAGES[page]
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+)\.md", PAGES["README"].read_text()))
    assert linked == set(PAGES) - {"README"}
