"""Writes the man pages of nexusd and nexus from their --help, so that none can go stale.

Usage: man_pages.py BIN_DIR OUTPUT_DIR
"""

import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

HEADING = re.compile(r"(\w[^.:]*):")
ENTRY = re.compile(r"  (\S+(?: \S+)*)(?:  +(.*))?")
EXAMPLES = "Examples"
COMMANDS = "Commands"

SERVER_FILES = {
    "/etc/nexus/nexus.toml": "The settings of nexusd.service, as the Debian package installs it.",
    "/var/lib/nexus/data": "The database of nexusd.service.",
}


@dataclass
class Help:
    """What one `--help` says."""

    summary: str
    usage: str
    tables: dict[str, dict[str, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    examples: list[str] = field(default_factory=list)

    @property
    def commands(self) -> list[str]:
        return list(self.tables.get(COMMANDS, {}))


def parse_table(lines: list[str]) -> dict[str, str]:
    """Each term and its meaning, which starts on the next line if the term is long."""
    table: dict[str, str] = {}
    for line in lines:
        if entry := ENTRY.fullmatch(line.rstrip()):
            table[entry[1]] = entry[2] or ""
        else:
            term = next(reversed(table))
            table[term] = f"{table[term]} {line.strip()}".strip()
    return table


def parse_help(text: str) -> Help:
    head, *blocks = re.split(r"\n{2,}", text.strip())
    summary, usage = head.split("\nUsage: ")
    parsed = Help(summary.rstrip("."), usage)
    for block in blocks:
        first, *rest = block.splitlines()
        heading = HEADING.fullmatch(first)
        if not (heading and rest and ENTRY.match(rest[0])):
            parsed.notes.append(block)
        elif heading[1] == EXAMPLES:
            parsed.examples += [line.removeprefix("  ") for line in rest]
        else:
            parsed.tables[heading[1]] = parse_table(rest)
    return parsed


def escape(text: str) -> str:
    """So that roff prints it as it is, and an example can be pasted into a shell."""
    names = {"\\": r"\e", "-": r"\-", "'": r"\(aq", "`": r"\(ga", '"': r"\(dq", "~": r"\(ti"}
    return r"\&" + "".join(
        names.get(letter, letter if letter.isascii() else rf"\[u{ord(letter):04X}]")
        for letter in text
    )


def render_table(table: dict[str, str]) -> list[str]:
    lines = []
    for term, meaning in table.items():
        lines += [".TP", rf"\fB{escape(re.sub(',(?=--)', ', ', term))}\fR", escape(meaning)]
    return lines


def render_note(note: str) -> list[str]:
    lines = [escape(line) for line in note.splitlines()]
    return [".PP", ".nf", *lines, ".fi"] if "  " in note else [".PP", *lines]


def render_examples(examples: list[str]) -> list[str]:
    return [".PP", ".EX", *map(escape, examples), ".EE"]


def render_page(name: str, section: int, version: str, page: Help, more: list[str]) -> str:
    lines = [f'.TH {name.upper()} {section} "" "Nexus {version}" "Nexus manual"']
    lines += [".nr HY 0", ".nh", ".ad l"]  # A name must not be hyphenated.
    lines += [".SH NAME", rf"{name} \- {escape(page.summary)}", ".SH SYNOPSIS", escape(page.usage)]
    lines += [".SH DESCRIPTION", escape(page.summary + ".")]
    for note in page.notes:
        lines += render_note(note)
    for heading, table in page.tables.items():
        lines += [f".SH {heading.upper()}", *render_table(table)]
    if page.examples:
        lines += [".SH EXAMPLES", *render_examples(page.examples)]
    return "\n".join([*lines, *more, ""])


def see_also(pages: list[str]) -> list[str]:
    return [".SH SEE ALSO", escape(", ".join(pages))]


def output_of(*command: Path | str) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def write_pages(bin_dir: Path, output: Path) -> None:
    version = output_of(bin_dir / "nexusd", "--version").split()[1]

    def write(name: str, section: int, page: Help, more: list[str]) -> None:
        path = output / f"man{section}/{name}.{section}"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(render_page(name, section, version, page, more))

    def write_command(words: list[str], parents: list[str]) -> None:
        name = "-".join(["nexus", *words])
        page = parse_help(output_of(bin_dir / "nexus", *words, "--help"))
        children = [f"{name}-{command}(1)" for command in page.commands]
        write(name, 1, page, see_also([*parents, *children, "nexusd(8)"]))
        for command in page.commands:
            write_command([*words, command], [*parents, f"{name}(1)"])

    shutil.rmtree(output, ignore_errors=True)
    server = parse_help(output_of(bin_dir / "nexusd", "--help"))
    write("nexusd", 8, server, [".SH FILES", *render_table(SERVER_FILES), *see_also(["nexus(1)"])])
    write_command([], [])


if __name__ == "__main__":
    write_pages(Path(sys.argv[1]), Path(sys.argv[2]))
