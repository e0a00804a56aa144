"""pip builds the client from a git URL, from its folder alone and from its source archive."""

import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.harness import ROOT, clean_environment

PROGRAM = """
import sys, nexus
print(nexus.__file__, nexus.Client(sys.argv[1]).query("RETURN 42").value(), "pandas" in sys.modules)
"""


@pytest.mark.parametrize("source", ["git", "folder", "archive"])
def test_a_wheel_installs_and_runs(server, tmp_path, source):
    def run(*words):
        done = subprocess.run(
            words, cwd=tmp_path, env=clean_environment(), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    for part in ["client/python"] + ["proto/nexus"] * (source == "git"):
        shutil.copytree(
            ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("*_pb2*", "_sync")
        )
    target = tmp_path / "client/python"
    if source == "git":
        shutil.copy(ROOT / ".gitignore", tmp_path)
        run("git", "init")
        run("git", "add", ".")
        run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Add")
        target = f"git+file://{tmp_path}#subdirectory=client/python"
    if source == "archive":
        run("env", "-C", target, sys.executable, "-m", "hatchling", "build", "-t", "sdist")
        [target] = target.glob("dist/*.tar.gz")
    pip, alone = [sys.executable, "-m", "pip"], ["--no-index", "--no-deps", "--no-cache-dir"]
    run(*pip, "wheel", *alone, "--no-build-isolation", target)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as files:
        assert {"nexus/py.typed", "nexus/v1/query_pb2.pyi"} <= set(files.namelist())
        assert b"Requires-Dist: protobuf>=" in files.read("nexus_graph-1.0.0.dist-info/METADATA")
    run(*pip, "install", *alone, "--target=.", wheel)
    assert "--allow-writes" in run("env", "PYTHONPATH=.", "bin/nexus-mcp", "--help")
    printed = run(sys.executable, "-c", PROGRAM, server.address)
    assert printed.split() == [str(tmp_path / "nexus/__init__.py"), "42", "False"]
