"""pip builds the client from a git URL, and the wheel is whole."""

import shutil
import subprocess
import sys
import zipfile

from tests.harness import ROOT, clean_environment

PROGRAM = """
import sys, nexus
print(nexus.__file__, nexus.Client(sys.argv[1]).query("RETURN 42").value(), "pandas" in sys.modules)
"""


def test_a_wheel_from_a_git_url_installs_and_runs(server, tmp_path):
    def run(*words):
        done = subprocess.run(
            words, cwd=tmp_path, env=clean_environment(), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    for part in ("client/python", "proto/nexus"):
        shutil.copytree(
            ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("*_pb2*", "_sync")
        )
    shutil.copy(ROOT / ".gitignore", tmp_path)
    run("git", "init")
    run("git", "add", ".")
    run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Add")
    pip, alone = [sys.executable, "-m", "pip"], ["--no-index", "--no-deps", "--no-cache-dir"]
    run(
        *pip,
        "wheel",
        *alone,
        "--no-build-isolation",
        f"git+file://{tmp_path}#subdirectory=client/python",
    )
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as files:
        assert {"nexus/py.typed", "nexus/v1/query_pb2.pyi"} <= set(files.namelist())
        assert b"Requires-Dist: protobuf>=" in files.read("nexus_graph-1.0.0.dist-info/METADATA")
    run(*pip, "install", *alone, "--target=.", wheel)
    printed = run(sys.executable, "-c", PROGRAM, server.address)
    assert printed.split() == [str(tmp_path / "nexus/__init__.py"), "42", "False"]
