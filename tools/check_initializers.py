"""Finds the aggregate initializers that g++ 12 miscompiles.

In `Outer{{a, b}, MayThrow()}`, it destroys the members of the inner aggregate twice if the later
initializer throws. Naming the inner type avoids that: `Outer{Inner{a, b}, MayThrow()}`.

Usage: check_initializers.py BUILD_DIR [PATH_PREFIX...]
"""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tidy import ROOT, clang_flags, sources_of

RECORD = "hasType(hasUnqualifiedDesugaredType(recordType()))"
# Destroying these twice does no harm.
PLAIN = '"basic_string_view", "span", "duration", "::nexus::cypher::Type"'
OWNING_MEMBER = f"has(expr({RECORD}, unless(hasType(cxxRecordDecl(hasAnyName({PLAIN}))))))"
MATCHER = (
    f"initListExpr(unless(isExpansionInSystemHeader()), {RECORD}, "
    f'forEach(initListExpr({RECORD}, {OWNING_MEMBER}).bind("inner")))'
)
PLACE = re.compile(r'^(.+):(\d+):(\d+): note: "inner" binds here', re.MULTILINE)
LITERAL = re.compile(r'R"\(.*?\)"|"(?:\\.|[^"\\])*"|(?<!\w)\'(?:\\.|[^\'\\])\'', re.DOTALL)


def is_followed(text: str) -> bool:
    """Whether the text starts with a list in braces that has items, and another comes after it."""
    if not text.startswith("{") or text.startswith("{}"):
        return False
    text = LITERAL.sub("", text)
    depth = 0
    for brace in re.finditer("[{}]", text):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return re.match(r"\s*,?\s*}", text[brace.end() :]) is None
    return False


def faults_in(entry: dict[str, str]) -> set[str]:
    query = ["clang-query-19", "-c", "set bind-root false", "-c", f"match {MATCHER}", entry["file"]]
    flags = [*clang_flags(entry["command"]), "-w"]
    done = subprocess.run([*query, "--", *flags], capture_output=True, text=True, check=True)
    faults = set()
    for name, line, column in set(PLACE.findall(done.stdout)):
        lines = Path(name).read_bytes().split(b"\n")[int(line) - 1 :]
        if is_followed(b"\n".join(lines)[int(column) - 1 :].decode()):
            faults.add(f"{name}:{line}:{column}: name the type of this aggregate")
    return faults


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    prefixes = tuple(str(ROOT / prefix) for prefix in sys.argv[2:] or [""])
    left_out = (f"{build}/", f"{ROOT}/tests/")

    def is_product(entry: dict[str, str]) -> bool:
        names = map(str, sources_of(Path(entry["file"])))
        return any(name.startswith(prefixes) and not name.startswith(left_out) for name in names)

    entries = filter(is_product, json.loads((build / "compile_commands.json").read_text()))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        faults = set[str]().union(*pool.map(faults_in, entries))
    print("".join(f"{fault}\n" for fault in sorted(faults)), end="")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
