import os
import pty
import random
import subprocess


def matches(nexus, *words):
    found = nexus.json("code", "search", *words)["matches"]
    return [(match["path"], match["line"], match["text"]) for match in found]


def test_it_prints_what_grep_does(nexus, tmp_path):
    chance = random.Random(1)
    words = ["lock", "Lock", "unlock", "spin_lock(x)", "ab", "", "\t", "x" * 70, "a.b"]

    def text():
        lines = [" ".join(chance.choices(words, k=chance.randrange(3))) for _ in range(40)]
        return "\n".join(lines[: chance.randrange(40)]) + chance.choice(["", "\n"])

    files = {f"{'ab'[n % 2]}/{n:02}.c": text() for n in range(30)}
    nexus.index_code(files)
    literals = ["lock", "a.b", "b", "lock(x) ab", "", "absent", "x" * 69]
    regexes = ["^lock", "lock$", "^$", "(un|spin_)lock", "a.b|Lock ab", "[k)] [aL]", "x{70} l"]
    regexes += ["^[a-l]+$", "[[:space:]]b"]
    for pattern in literals + regexes:
        for flags in ([], ["-i"], ["-C1"], ["-B3", "-i"], ["-A2"], ["-l"], ["-w"]):
            if flags == ["-w"] and pattern in ("", "^$"):
                continue
            syntax = ["-E"] if pattern in regexes else []
            grep = ["grep", "-n", *(syntax or ["-F"]), *flags, pattern, *sorted(files)]
            due = subprocess.run(grep, cwd=tmp_path / "tree", capture_output=True, text=True).stdout
            assert nexus.text("code", "search", *syntax, *flags, pattern) == due, (pattern, flags)


def test_encodings_line_endings_and_huge_lines_are_found_alike(nexus):
    text = "first\nun café noir\n"
    huge = "x" * 3_000_000 + " café noir"
    files = {
        name: text.encode(name)
        for name in ("latin-1", "utf-16", "utf-16-be", "utf-16-le", "utf-8", "utf-8-sig")
    }
    files |= {"crlf": text.replace("\n", "\r\n"), "mark": "\ufeff".encode("utf-16-be")}
    files["mark"] += files["utf-16-be"]
    due = [(name, 2, "un café noir") for name in sorted(files)] + [("very long", 2, huge)]
    nexus.index_code(files | {"very long": f"first\n{huge}"})
    assert matches(nexus, "café noir") == due
    assert matches(nexus, "--regex", "-i", "CAF. NOIR$") == due
    for pattern in ("^first$", "^f...t$", r"\Af...t\z", "(?-m)^f...t$"):
        assert len(matches(nexus, "--regex", pattern)) == len(due)


def test_other_cases_of_ascii_letters_match(nexus):
    nexus.index_code({"a": "300 \u212aelvin\nſtar\nÉTÉ"})
    for line, pattern in enumerate(["kelvin", "STAR", "été"], 1):
        assert [found[1] for found in matches(nexus, "-i", pattern)] == [line]
        assert matches(nexus, pattern) == []


def test_filters_and_limits(nexus):
    names = ["a/x.c", "a/b/y.py", "ab/z.h", "c/a/w.ts"]
    nexus.index_code(dict.fromkeys(names, "-> hit\nnear\nhit\n"))

    def files(*flags):
        return nexus.text("code", "search", "-l", *flags, "--", "-> hit").split()

    assert files() == sorted(names)
    assert files("--lang=c") == ["a/x.c", "ab/z.h"]
    assert files("--lang=py,TS") == ["a/b/y.py", "c/a/w.ts"]
    assert files("--path=./a") == ["a/b/y.py", "a/x.c"]
    assert files("--path=a/b", "--path=*.h") == ["a/b/y.py", "ab/z.h"]
    cut = nexus.json("code", "search", "hit", "--limit=3", "-A1")
    assert (len(cut["matches"]), len(cut["context"]), cut["truncated"]) == (3, 2, True)
    assert not nexus.json("code", "search", "hit", "--limit=8")["truncated"]
    assert nexus.json("code", "search", "absent") == {"matches": [], "truncated": False}


def test_wrong_arguments_are_named(nexus):
    assert "No code is indexed" in nexus.run("code", "search", "x").stderr
    nexus.index_code({"a": "x"})
    assert "missing )" in nexus.fails("code", "search", "--regex", "(x", "--format=json")
    assert "line break" in nexus.fails("code", "search", "a\nb")
    assert "python" in nexus.fails("code", "search", "x", "--lang=cobol")
    assert "function" in nexus.fails("code", "search", "x", "--kind=thing")
    assert '"other"' in nexus.fails("code", "search", "x", "--repo=other", code=3)


def test_a_file_cannot_command_a_terminal_or_a_spreadsheet(nexus):
    nexus.index_code({"a\x1b[2J": "=hit\t\x1b]0;x\x07"})
    ours, theirs = pty.openpty()
    with open(ours, "rb", buffering=0) as terminal, open(theirs, "wb") as out:
        command = nexus.command("code", "search", "hit")
        subprocess.run(command, stdout=out, check=True, env=os.environ | {"NO_COLOR": "1"})
        assert terminal.read(1000) == b"a\\x1b[2J:1:=hit\t\\x1b]0;x\\x07\r\n"
    assert ",=hit" not in nexus.text("code", "search", "hit", "--format=csv")
