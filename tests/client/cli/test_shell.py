"""`nexus shell`, through a pseudo-terminal."""

import os
import re
import select
import subprocess
import termios

import pytest

from tests.harness import PATIENCE_SECONDS, clean_environment
from tests.server.client import wait_until
from tests.server.test_query_flow import ENDLESS_WRITE

UP, CTRL_C, CTRL_D = "\x1b[A", "\x03", "\x04"


class Shell:
    def __init__(self, nexus):
        self.terminal, device = os.openpty()
        termios.tcsetwinsize(device, (24, 400))
        variables = {"HOME": str(nexus.directory), "TERM": "xterm", "LC_ALL": "C"}
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *nexus.command("shell")],
            env=clean_environment() | variables,
            stdin=device,
            stdout=device,
            stderr=device,
        )
        os.close(device)
        self.unread = b""
        self.prompt = ""

    def send(self, keys):
        os.write(self.terminal, keys.encode())

    def expect(self, pattern):
        """Returns what was shown before the pattern, and what matched it."""
        while not (found := re.search(pattern.encode(), self.unread)):
            assert select.select([self.terminal], [], [], PATIENCE_SECONDS)[0], self.unread
            self.unread += os.read(self.terminal, 4096)
        before, self.unread = self.unread[: found.start()], self.unread[found.end() :]
        return before.decode(), found[0].decode()

    def await_prompt(self):
        """Returns what was shown before it, once keys go to the editor."""
        shown, prompt = self.expect(r"\n(nexus|shop|  \.\.\.)[*!]?> ")
        self.prompt = prompt.strip()
        wait_until(lambda: not termios.tcgetattr(self.terminal)[3] & termios.ICANON)
        return shown

    def enter(self, keys):
        self.send(keys + "\r")
        return self.await_prompt()

    def complete(self, keys, expected):
        self.send(keys + "\t")
        self.expect(re.escape(expected))

    def interrupt(self):
        self.send(CTRL_C)
        return self.await_prompt()

    def leave(self, farewell=""):
        self.send(CTRL_D)
        self.expect(farewell)
        assert self.process.wait(PATIENCE_SECONDS) == 0

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.terminal)


@pytest.fixture
def open_shell(nexus):
    shells = []

    def open_one():
        shells.append(Shell(nexus))
        shells[-1].await_prompt()
        return shells[-1]

    yield open_one
    for shell in shells:
        shell.close()


def test_a_statement_spans_lines_and_a_failure_leaves_the_shell_well(open_shell):
    shell = open_shell()
    shell.enter("RETURN toUpper('é;")
    assert shell.prompt == "...>"
    shell.enter("ß')")
    assert "É;\\nSS" in shell.enter("AS text;") and shell.prompt == "nexus>"
    shown = shell.enter("RETURN nope; RETURN 6 * 7;")
    assert "Line 1, column 8" in shown and "42" not in shown
    shell.enter(":param n => 6 * 7")
    assert "43" in shell.enter("RETURN $n + 1;") and "42" in shell.enter(":params")
    assert ":begin" in shell.enter(":help")
    shell.leave()


def test_the_history_keeps_whole_statements_in_a_private_file(open_shell, nexus):
    first = open_shell()
    first.enter("RETURN 6 *")
    first.enter("7 AS `é`;")
    first.leave()
    assert (nexus.directory / ".nexus_history").stat().st_mode & 0o777 == 0o600
    assert "42" in open_shell().enter(UP)


def test_tab_completes_names_from_the_graph(open_shell, sample):
    sample.run("query", "CREATE (:`Long name`), (:`Lo\x1b[2J`)")
    shell = open_shell()
    shell.complete("MATCH (l:Lan", "guage")
    shell.complete(")-[:INF", "LUENCED")
    shell.complete("]->() RET", "URN")
    shell.complete(" min(l.ye", "ar")
    assert "1957" in shell.enter(");")
    shell.complete("MATCH (:L", "Language  `Long name`\r\n")
    shell.complete("o", " name`")
    shell.interrupt()
    shell.complete(":roll", "back")


def test_a_transaction_commits_or_rolls_back(open_shell, nexus):
    shell = open_shell()
    for end, nodes in ((":rollback", 0), (":commit", 1)):
        shell.enter(":begin")
        assert "Created 1 node" in shell.enter("CREATE ();")
        assert shell.prompt == "nexus*>" and nexus.json("status")["nodes"] == 0
        shell.enter(end)
        assert shell.prompt == "nexus>" and nexus.json("status")["nodes"] == nodes
    shell.enter(":begin")
    shell.enter("CREATE ();")
    shell.leave("rolled back")
    assert nexus.json("status")["nodes"] == 1


def test_what_follows_a_failure_in_a_transaction_is_not_run(open_shell, nexus):
    shell = open_shell()
    shell.enter(":begin")
    assert "rolled back" in shell.enter("CREATE (); RETURN 1 / 0;") and shell.prompt == "nexus!>"
    assert "not run" in shell.enter("CREATE ();")
    assert "nothing was committed" in shell.enter(":commit") and shell.prompt == "nexus>"
    assert nexus.json("status")["nodes"] == 0


@pytest.mark.parametrize("in_transaction", [False, True])
def test_ctrl_c_cancels_the_query_or_drops_the_text(open_shell, nexus, in_transaction):
    shell = open_shell()
    if in_transaction:
        shell.enter(":begin")
    shell.enter("RETURN 'dropped")
    shell.interrupt()
    shell.send(ENDLESS_WRITE + ";\r")
    wait_until(lambda: ENDLESS_WRITE in [r["query"] for r in nexus.json("request", "list")])
    assert "cancelled" in shell.interrupt()
    wait_until(lambda: nexus.json("request", "list") == [])
    if in_transaction:
        shell.enter(":rollback")
    assert "42" in shell.enter("MATCH (n) RETURN count(n) + 6 * 7;")


def test_use_chooses_a_database_and_no_password_is_kept(open_shell, nexus):
    shell = open_shell()
    shell.enter("CREATE DATABASE shop;")
    assert "does not exist" in shell.enter(":use none")
    shell.enter(":use shop")
    assert "shop" in shell.prompt
    shell.enter("CREATE ();")
    assert nexus.json("--database=shop", "status")["nodes"] == 1
    shell.enter("ALTER USER nobody SET PASSWORD 'hush hush';")
    shell.leave()
    kept = "".join(path.read_text() for path in nexus.directory.rglob("*history*"))
    assert "CREATE DATABASE" in kept.replace("\\040", " ")
    assert "hush" not in kept
