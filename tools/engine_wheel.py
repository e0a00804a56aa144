"""Builds the wheel of the embedded engine, with the libraries that it needs and their licenses.

Usage: engine_wheel.py BUILD_FOLDER OUTPUT_FOLDER
"""

import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

EMBEDDED = Path(__file__).resolve().parent.parent / "client/embedded"


def run(*words: str | Path, cwd: Path | None = None) -> str:
    return subprocess.run(words, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def copy_licenses(build: Path, library: Path, target: Path) -> None:
    """Of the grammars in the library, and of every Debian package that it loads."""
    target.mkdir()
    for grammar in build.glob("parsers/*/package/LICENSE"):
        shutil.copy(grammar, target / grammar.parts[-3])
    for loaded in re.findall(r"=> (/\S+)", run("ldd", library)):
        owner = run("dpkg-query", "--search", f"*/{Path(loaded).resolve().name}").split(":")[0]
        shutil.copy(Path("/usr/share/doc", owner, "copyright"), target / owner)


def main(build: Path, output: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        project = shutil.copytree(EMBEDDED / "wheel", Path(scratch, "project"))
        package = project / "nexus_embedded"
        for name in ("libnexus.so", "_quick_query.abi3.so"):
            run("strip", "-o", package / name, build / "lib" / name)
        shutil.copy(EMBEDDED / "nexus.h", package)
        copy_licenses(build, package / "libnexus.so", package / "licenses")
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=project)
        [pure] = project.glob("dist/*.whl")
        platform = "--platform-tag=" + sysconfig.get_platform().replace("-", "_")
        tags = ["--python-tag=cp311", "--abi-tag=abi3", platform]
        name = run(sys.executable, "-m", "wheel", "tags", *tags, pure).strip()
        run(sys.executable, "-m", "auditwheel", "repair", "-w", output, pure.with_name(name))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
