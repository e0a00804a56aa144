import os
import random
import subprocess
import time


def paths(nexus):
    return [path for [path] in nexus.rows("MATCH (f:File) RETURN f.path ORDER BY f.path")]


def counts(report):
    return [report[key] for key in ("added", "changed", "unchanged", "removed", "sent_bytes")]


def test_a_second_run_sends_only_what_changed(nexus, tmp_path):
    files = {"a.c": "one", "b.c": "two", "d/c.c": "three", "e.c": "four", "f.c": "five"}
    assert counts(nexus.index_code(files)) == [5, 0, 0, 0, 19]
    nexus.rows("MATCH (f:File {path: 'b.c'}) CREATE (:Note)-[:ABOUT]->(f)")
    (tmp_path / "tree/d/c.c").unlink()
    again = nexus.index_code({"a.c": "one", "b.c": "TWO", "e.c": b"\0\1\2", "g.c": "six!"})
    assert counts(again) == [1, 1, 2, 2, 7]
    assert paths(nexus) == ["a.c", "b.c", "f.c", "g.c"]
    assert nexus.rows("MATCH (:Note)-->(f) RETURN f.content") == [["TWO"]]
    assert nexus.text("code", "search", "three") == ""


def test_a_change_that_keeps_size_and_time_is_noticed(nexus, tmp_path):
    nexus.index_code({"a": "one"})
    path = tmp_path / "tree/a"
    before = path.stat()
    while nexus.rows("MATCH (f:File) RETURN f.stamp") == [[0]]:
        time.sleep(0.3)
        assert counts(nexus.index_code({})) == [0, 0, 1, 0, 0]
    epoch = nexus.json("status")["epoch"]
    nexus.index_code({})
    assert nexus.json("status")["epoch"] == epoch
    path.write_text("two")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert nexus.index_code({})["changed"] == 1


def test_what_is_skipped_is_counted_and_listed(nexus, tmp_path):
    files = dict.fromkeys(["a.c", "a.py", "out/x.c", ".h.c", "gen/y.c", ".git/z.c"], "x")
    files |= {".gitignore": "out/", "big.c": "x" * 2000, "bin.c": b"x" * 900 + b"\0"}
    nexus.write(os.fsdecode(b"tree/\xff.c"), "x")
    os.symlink("a.c", tmp_path / "tree/link.c")
    os.symlink("..", tmp_path / "tree/up")
    os.mkfifo(tmp_path / "tree/pipe.c")
    flags = ["--exclude=gen", "--lang=c", "--max-file-size=1kB", "--list-skipped"]
    report = nexus.index_code(files, *flags)
    assert {each["path"]: each["reason"] for each in report["skipped_paths"]} == {
        ".gitignore": "hidden",
        ".h.c": "hidden",
        "a.py": "other_language",
        "big.c": "too_large",
        "bin.c": "binary",
        "gen/": "excluded",
        "link.c": "link",
        "out/": "ignored",
        "pipe.c": "special",
        "up": "link",
        "\\xff.c": "name_not_utf8",
    }
    assert (report["skipped"], report["skipped_by_reason"]["link"]) == (11, 2)
    assert paths(nexus) == ["a.c"]
    assert "out/: ignored\n" in nexus.text("code", "index", "tree", *flags)
    nexus.index_code({}, "--hidden", "--no-ignore", "--include=out", "--include=.h*")
    assert paths(nexus) == [".h.c", "out/x.c"]


def test_ignore_files_mean_what_they_do_to_git(nexus, tmp_path):
    chance = random.Random(1)
    names = ["a", "b", "a.c", "ab", "#a", "a b"]
    globs = [*names, "*", "**", "*.c", "?", "[ab]", "[!a]*", "a*", "\\#a", "a\\ b"]

    def line():
        path = "/".join(chance.choices(globs, k=chance.choice([1, 1, 2, 3])))
        return chance.choice(["", "", "/", "!", "!/"]) + path + chance.choice(["", "", "/", "  "])

    files = {".gitignore": "*.log\n/top/case1/\n", "top/x.log": ""}
    for case in range(150):
        for folder in ("", "a/", "a/b/", "b/", "b/ab/"):
            for name in names[3 if folder == "" else 4 if folder == "b/" else 2 :]:
                files[f"top/case{case}/{folder}{name}"] = ""
            files[f"top/case{case}/{folder}a.c"] = ""
            if folder in ("", "a/"):
                ending = chance.choice(["\n", "\r\n"])
                files[f"top/case{case}/{folder}.gitignore"] = ending.join(line() for _ in range(3))
    for name, content in files.items():
        nexus.write(f"tree/{name}", content)
    git = {"cwd": tmp_path / "tree/top", "env": {"PATH": os.environ["PATH"]}, "check": True}
    subprocess.run(["git", "init", "--quiet", ".."], **git)
    listing = ["git", "ls-files", "-z", "--others", "--exclude-standard"]
    kept = subprocess.run(listing, capture_output=True, text=True, **git).stdout.split("\0")[:-1]
    nexus.run("code", "index", "tree/top", "--hidden")
    assert paths(nexus) == sorted(kept)
    assert len(files) / 3 < len(kept) < len(files) - 300


def test_a_name_is_not_taken_over_by_another_folder_unasked(nexus):
    nexus.index_code({"a": "x"})
    nexus.write("other/tree/b", "x")
    assert "--repo" in nexus.fails("code", "index", "other/tree")
    assert paths(nexus) == ["a"]
    nexus.run("code", "index", "other/tree", "--repo=tree")
    assert paths(nexus) == ["b"]


def test_wrong_arguments_store_nothing(nexus):
    nexus.write("tree/a", "x")
    assert "No such file" in nexus.fails("code", "index", "none")
    assert "not a folder" in nexus.fails("code", "index", "tree/a")
    assert "python" in nexus.fails("code", "index", "tree", "--lang=cobol")
    assert "not a size" in nexus.fails("code", "index", "tree", "--max-file-size=big")
    assert nexus.json("status")["nodes"] == 0


def test_stats_count_and_drop_removes_one_repository(nexus):
    nexus.index_code({"a.py": "import b\nx = 1\n", "b.py": "y = 2", "notes": "\n"}, "--graph")
    nexus.index_code({}, "--repo=copy")
    [stats] = nexus.json("code", "stats", "tree")["repositories"]
    assert [stats[key] for key in ("files", "lines", "bytes", "symbols", "imports")] == [
        *(3, 4, 21, 2, 1)
    ]
    assert stats["languages"]["python"] == {"files": 2, "lines": 3, "bytes": 20}
    assert nexus.text("code", "search", "y =") == "copy/b.py:1:y = 2\ntree/b.py:1:y = 2\n"
    assert nexus.json("code", "drop", "tree")["files"] == 3
    assert nexus.text("code", "search", "y =") == "b.py:1:y = 2\n"
    assert nexus.json("status")["labels"] == {"File": 3, "Repository": 1}
    assert "no repository" in nexus.fails("code", "drop", "tree", code=3)
