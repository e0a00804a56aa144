"""Writes formats/vN.tar.gz: databases and backups of the built programs' format version."""

import json
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

from tests.harness import BIN_DIR, ROOT, Server, clean_environment

FORMATS = Path(__file__).parent / "formats"
# These guard nothing but the sample graph.
KEY = "0" * 64
PASSWORD = "the frozen password"

VALUES = {
    "bool": True,
    "int": -(2**63),
    "float": 0.5,
    "string": "Zürich",
    "compressed": "long " * 300,
    "list": [1, None, [{"k": "v"}]],
    "bytes": {"$bytes": "Af8="},
    "uint": {"$uint": 2**64 - 1},
    "vector": {"$vector": [0.5, 1.0]},
    "date": {"$date": "2024-02-29"},
    "localtime": {"$localtime": "21:40:00"},
    "time": {"$time": "21:40:00+01:00"},
    "localdatetime": {"$localdatetime": "2024-01-31T21:40:00"},
    "datetime": {"$datetime": "2024-01-31T21:40:00+09:00[Asia/Tokyo]"},
    "duration": {"$duration": "P1DT2H"},
    "point": {"$point": {"srid": 4326, "x": 1.0, "y": 2.0}},
}

SCHEMA = [
    "CREATE INDEX values# FOR (n:L#_0) ON (n.string, n.list, n.datetime)",
    "CREATE CONSTRAINT unique# FOR (n:L#_1) REQUIRE n.compressed IS UNIQUE",
    "CREATE CONSTRAINT key# FOR (n:L#_2) REQUIRE (n.int, n.date) IS NODE KEY",
    "CREATE CONSTRAINT exists# FOR (n:L#_3) REQUIRE n.point IS NOT NULL",
    "CREATE CONSTRAINT typed# FOR (n:L#_4) REQUIRE n.bool IS :: BOOLEAN | LIST<STRING NOT NULL>",
    "CREATE INDEX loops# FOR ()-[r:LOOP]-() ON (r.int, r.k#)",
    "CREATE VECTOR INDEX vectors# FOR (n:L#_6) ON n.vector",
    "CREATE FULLTEXT INDEX words# FOR (n:L#_7|L#_8) ON EACH [n.string, n.compressed] OPTIONS "
    "{indexConfig: {`fulltext.analyzer`: 'german', `fulltext.stop_words`: ['und']}}",
    "CREATE TEXT INDEX trigrams# FOR (n:L#_9) ON n.compressed",
    "CREATE VECTOR INDEX loop_vectors# FOR ()-[r:LINK#]-() ON r.vector OPTIONS "
    "{indexConfig: {`vector.similarity_function`: 'euclidean'}}",
    "CREATE FULLTEXT INDEX loop_words# FOR ()-[r:LINK#]-() ON EACH [r.string]",
    "CREATE TEXT INDEX loop_trigrams# FOR ()-[r:LINK#]-() ON r.string",
    "CREATE CONSTRAINT loop_key# FOR ()-[r:LINK#]-() REQUIRE r.int IS RELATIONSHIP KEY",
    "CALL db.awaitIndexes()",
    "CREATE CONSTRAINT dropped FOR (n:L#_5) REQUIRE n.int IS UNIQUE",
    "DROP CONSTRAINT dropped",
]

QUESTIONS = [
    "MATCH (l:Language) WHERE l.year > 2010 RETURN l.name ORDER BY l.year, l.name",
    "MATCH (p:Person) WHERE p.name CONTAINS 'Thomp' RETURN p.name",
    "CALL vector.searchNodes('traits', 3, [0, 9, 0, 9, 0, 5]) YIELD node RETURN node.name",
    "CALL fulltext.searchNodes('summaries', 3, 'objects') YIELD node RETURN node.name",
    *(
        f"CALL {search} YIELD relationship RETURN id(relationship)"
        for number in (1, 4)
        for search in (
            f"vector.searchRelationships('loop_vectors{number}', 1, [1, 1])",
            f"fulltext.searchRelationships('loop_words{number}', 1, 'zurich')",
            f"text.similarRelationships('loop_trigrams{number}', 1, 'Züric')",
        )
    ),
]


def nexus(directory: Path, *words: object) -> str:
    command = [str(BIN_DIR / "nexus"), *map(str, words)]
    done = subprocess.run(
        command, cwd=directory, env=clean_environment(), stdout=subprocess.PIPE, check=True
    )
    return done.stdout.decode()


def list_schema(run: Callable[..., str]) -> str:
    listings = (f"SHOW {kind} YIELD createStatement" for kind in ("INDEXES", "CONSTRAINTS"))
    return "".join(run("query", text, "--format=json") for text in listings)


def ask_indexes(run: Callable[..., str]) -> str:
    answers = [run("query", text, "--format=json") for text in QUESTIONS]
    assert all(json.loads(answer)["rows"] for answer in answers)
    return "".join([*answers, run("record", "scan", "Table", "--format=json")])


def fill(directory: Path, *flags: str) -> int:
    """Makes `data`, its backups and what it exports. Returns the format version."""
    with Server(*flags, data_dir=directory / "data") as server:
        login: list[str] = []

        def run(*words: object) -> str:
            return nexus(directory, f"--server={server.address}", *login, *words)

        def change_everything(doomed: int) -> None:
            labels = [f"--label=L{doomed}_{i}" for i in range(70)]
            props = f"--props={json.dumps(VALUES)}"
            node = json.loads(run("node", "create", *labels, props, "--format=json"))["id"]
            made = run("rel", "create", node, node, "--type=LOOP", props, "--format=json")
            run("rel", "create", node, 0, f"--type=LINK{doomed}", props)
            run("record", "put", "Table", f"id{doomed}", '--fields={"nothing": null, "n": 1}')
            run("rel", "update", json.loads(made)["id"], '--props={"int": 1, "bool": null}')
            run(
                "node",
                "update",
                node,
                "--add-label=More",
                f"--remove-label=L{doomed}_69",
                "--remove-property=float",
            )
            run("node", "delete", doomed, "--detach")
            for text in SCHEMA:
                run("query", text.replace("#", str(doomed)))

        run("import", f"@{ROOT}/examples/sample-graph/import.args")
        run("run", ROOT / "examples/sample-graph/setup.cypher")
        change_everything(1)
        run("backup", "full.backup")
        run("node", "delete", 2, "--detach")
        run("compact")
        change_everything(3)
        run("checkpoint")
        change_everything(4)  # These stay in the WAL.
        run("user", "create", "admin", "--role=admin", "--new-password-file=../password")
        login += ["--user=admin", "--password-file=../password"]
        (directory / "token").write_text(run("token", "create", "admin", "--role=reader"))
        (directory / "answers.json").write_text(ask_indexes(run))
        run("backup", "incremental.backup", "--since=full.backup")
        run("export", "graph.jsonl")
        (directory / "schema.json").write_text(list_schema(run))
        version = json.loads(run("status", "--format=json"))["format_version"]
        server.kill()
    return version


def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "key").write_text(KEY)
        (scratch / "password").write_text(PASSWORD)
        for kind, flags in (("plain", []), ("encrypted", [f"--encryption-key-file={scratch}/key"])):
            (scratch / kind).mkdir()
            version = fill(scratch / kind, *flags)
        archive = scratch / "archive"
        with tarfile.open(archive, "w:gz") as tar:
            for member in ("key", "password", "plain", "encrypted"):
                tar.add(scratch / member, member, filter=without_owner)
        FORMATS.mkdir(exist_ok=True)
        shutil.copyfile(archive, FORMATS / f"v{version}.tar.gz")


if __name__ == "__main__":
    main()
