"""Symbols and imports, in each language."""

import pytest

SOURCES = {
    "a.c": (
        """#define MAX 3
        struct jar { int size, *lids[2]; void (*open)(void); };
        typedef enum colour { RED } colour_t;
        static const char *names[MAX] = {0};
        struct jar *find(int);
        struct jar *find(int id) { int local; return 0; }""",
        "macro MAX, struct jar, field jar::size, field jar::lids, field jar::open, enum colour, "
        "constant colour::RED, type colour_t, variable names, prototype find, function find",
    ),
    "a.h": (
        """namespace shop {
        template <typename T> class Jar { Jar(); int size() const { return 1; } T& lid_; };
        using Id = int;
        }
        shop::Box::~Box() { auto local = 1; }
        bool operator==(Jar a, Jar b) { return true; }""",
        "namespace shop, class shop::Jar, prototype shop::Jar::Jar, method shop::Jar::size, "
        "field shop::Jar::lid_, type shop::Id, method shop::Box::~Box, function operator==",
    ),
    "a.py": (
        "MAX = 3\nclass Jar:\n  size: int = 1\n  @staticmethod\n  async def open():\n"
        "    local = 1\n    def inner(): pass\ndef find(): pass\n",
        "constant MAX, class Jar, field Jar.size, method Jar.open, function Jar.open.inner, "
        "function find",
    ),
    "a.js": (
        """export const MAX = 3, find = () => { let local; };
        class Jar { size = 1; open() {} }
        function* all() {}
        test('x', () => { const local = 1; });""",
        "constant MAX, function find, class Jar, field Jar.size, method Jar.open, function all",
    ),
    "a.ts": (
        """interface Lid { size: number; fit(): void }
        namespace Shop { export let open = true; }
        enum Colour { Red, Blue = 2 }
        type Id = string;""",
        "interface Lid, field Lid.size, method Lid.fit, namespace Shop, variable Shop.open, "
        "enum Colour, constant Colour.Red, constant Colour.Blue, type Id",
    ),
    "a.tsx": ("const App = () => <b>hi</b>;\nfunction after() {}", "function App, function after"),
    "a.rs": (
        """mod shop { pub struct Jar<T> { size: T } }
        trait Open { fn open(&self); }
        impl<T> Open for shop::Jar<T> { fn open(&self) { let local = 1; } }
        const MAX: u8 = 3;
        macro_rules! jar { () => {} }""",
        "module shop, struct shop::Jar, field shop::Jar::size, trait Open, method Open::open, "
        "method Jar::open, constant MAX, macro jar",
    ),
    "a.go": (
        """package shop
        const Min, Max = 1, 3
        type Jar struct { size int }
        type Opener interface { Open() }
        func (j *Jar) Open() { var local int }
        func Find() {}""",
        "constant Min, constant Max, struct Jar, field Jar.size, interface Opener, "
        "method Opener.Open, method Jar.Open, function Find",
    ),
    "A.java": (
        "class Jar { int size, lids; Jar() {} enum Colour { RED } void open() { int local; } }",
        "class Jar, field Jar.size, field Jar.lids, method Jar.Jar, enum Jar.Colour, "
        "constant Jar.Colour.RED, method Jar.open",
    ),
}

# For each file, its text and what it imports.
PROJECT = {
    "net/tcp.c": (
        '#include "tcp.h"\n#include <os/lock.h>\n#include <stdio.h>\n#include "../a.h"',
        "a.h include/os/lock.h net/tcp.h",
    ),
    "net/udp.c": ('#include "tree/a.h"', "a.h"),
    "tools/top.c": ("#include <os/lock.h>\n#include <asm/io.h>", "tools/include/os/lock.h"),
    "app/main.py": (
        "import os, app.db as d\nfrom . import views\nfrom .db import x\nfrom lib.text import *",
        "app/db.py app/views/__init__.py src/lib/text.py",
    ),
    "web/app.ts": (
        "import a from './a.js'; export * from '../web/parts'; require('./b'); import 'react';",
        "web/a.ts web/b.js web/parts/index.tsx",
    ),
    "src/lib.rs": (
        "mod net; use crate::{db::Table, net::tcp as t}; use std::io;",
        "src/db.rs src/net/mod.rs src/net/tcp.rs",
    ),
    "src/net/tcp.rs": ("use super::Socket; use crate::Root;", "src/lib.rs src/net/mod.rs"),
    "cmd/main.go": (
        'package main\nimport ("fmt"; "example.org/shop/store")',
        "store/a.go store/b.go",
    ),
    "java/org/App.java": (
        "import static org.db.Table.open; import org.ui.*; import java.util.List;",
        "java/org/db/Table.java java/org/ui/Menu.java",
    ),
}
UNUSED = ["tcp.h", "misc/stdio.h", "misc/os.py", "fmt/x.go", "store/notes.md", "web/react.js"]
UNUSED += ["store/a_test.go"]


def imports(nexus):
    query = "MATCH (a)-[:IMPORTS]->(b) WITH a, b ORDER BY b.path RETURN a.path, collect(b.path)"
    return {path: " ".join(targets) for path, targets in nexus.rows(query)}


@pytest.mark.parametrize("name", SOURCES)
def test_definitions_are_found_and_locals_are_not(nexus, name):
    text, due = SOURCES[name]
    nexus.index_code({name: text}, "--graph")
    found = nexus.json("code", "search", "--symbols", "")["matches"]
    joint = "::" if name.endswith((".c", ".h", ".rs")) else "."
    shown = [f"{s['kind']} {s['scope']}{joint if s['scope'] else ''}{s['name']}" for s in found]
    assert ", ".join(shown) == due
    keys = ["kind", "scope", "name", "line", "start_line", "end_line"]
    stored = nexus.rows(f"MATCH (:File)-[:DEFINES]->(s:Symbol) RETURN s.{', s.'.join(keys)}")
    assert sorted(stored) == sorted([symbol[key] for key in keys] for symbol in found)


def test_a_symbol_search_matches_names_and_not_uses(nexus):
    text = "int\nfind(void)\n{\n  return find_all();\n}\nint find_all, finder;\n// find\n"
    nexus.index_code({"a.c": text, "notes.md": "find"})
    assert nexus.text("code", "search", "--symbols", "find") == (
        "a.c:2:find(void)\na.c:6:int find_all, finder;\n"
    )
    [symbol] = nexus.json("code", "search", "--kind=function", "find")["matches"]
    assert [symbol[key] for key in ("line", "start_line", "end_line")] == [2, 1, 5]
    [symbol] = nexus.json("code", "search", "--symbols", "--regex", "^find.*r$")["matches"]
    assert symbol["name"] == "finder"
    assert nexus.json("status")["relationships"] == 0


def test_imports_lead_to_the_files_that_they_name(nexus):
    due = {path: targets for path, (_, targets) in PROJECT.items()}
    files = dict.fromkeys(" ".join(due.values()).split() + UNUSED, "")
    nexus.index_code(files | {path: text for path, (text, _) in PROJECT.items()})
    assert imports(nexus) == {}
    nexus.index_code({}, "--graph")
    assert imports(nexus) == due


def test_the_graph_follows_changes_and_keeps_what_users_added(nexus, tmp_path):
    nexus.index_code({"a.c": '#include "b.h"\nint kept, gone;', "b.h": '#include "c.h"'}, "--graph")
    nexus.rows("MATCH (s:Symbol) CREATE (:Note)-[:ABOUT]->(s)")
    nexus.index_code({"c.h": "", "a.c": '#include "b.h"\n\n  int added, kept;'})
    dependents = "MATCH (f)-[:IMPORTS*]->({path: 'c.h'}) RETURN f.path ORDER BY f.path"
    assert nexus.rows(dependents) == [["a.c"], ["b.h"]]
    assert nexus.rows("MATCH (:Note)-->(s) RETURN s.name, s.line, s.preview") == [
        ["kept", 3, "int added, kept;"]
    ]
    (tmp_path / "tree/a.c").unlink()
    nexus.index_code({"b.h": ""})
    assert nexus.json("status")["labels"] == {"File": 2, "Note": 2, "Repository": 1}
    assert nexus.json("status")["relationships"] == 0
