"""`nexus database`, `--database`, and backups of one database among several."""

import os

from tests.harness import Server

COUNT = ("query", "MATCH (n) RETURN count(n)")


def count_in(nexus, database):
    return nexus.json(f"--database={database}", *COUNT)["rows"][0][0]


def test_databases_are_created_chosen_stopped_and_dropped(sample):
    assert sample.json("database", "create", "trial", "--clone-of=neo4j")["changed"] is True
    assert sample.json("database", "create", "trial", "--if-not-exists")["changed"] is False
    assert sample.text("--database=trial", "export") == sample.text("export")
    sample.run("database", "create", "small", "--max-disk-bytes=1GiB")
    sample.run("node", "create", variables={"NEXUS_DATABASE": "small"})
    assert count_in(sample, "small") == 1
    sample.run("database", "stop", "small")
    assert "stopped" in sample.run("--database=small", *COUNT, code=5).stderr
    sample.run("database", "start", "small")
    sample.run("database", "drop", "trial")
    assert [row[0] for row in sample.json("database", "list")["rows"]] == [
        "neo4j",
        "small",
        "system",
    ]
    assert "does not exist" in sample.fails("--database=trial", "status", code=3)
    assert "one word of ASCII" in sample.fails("--database=é\n", "status")


def test_backups_are_restored_into_a_new_database_of_a_running_server(sample):
    first = sample.text("export")
    sample.run("backup", "full")
    sample.run("node", "create")
    sample.run("backup", "more", "--since=full")
    assert sample.json("restore", "more", "full", "--database=latest")["epoch"] == 2
    assert sample.text("--database=latest", "export") == sample.text("export")
    sample.run("restore", "full", "more", "--database=early", "--until-epoch=1")
    assert sample.text("--database=early", "export") == first
    assert "No damage." in sample.text("--database=early", "verify")

    folders = set((sample.server.data_dir / "databases").iterdir())
    assert "already exists" in sample.fails("restore", "full", "--database=early", code=4)
    sample.write("cut", (sample.directory / "full").read_bytes()[:-9])
    for backups in (["cut"], ["more"]):
        assert sample.run("restore", *backups, "--database=bad", code=None).returncode != 0
    sample.server.stop()
    sample.server.start()
    assert set((sample.server.data_dir / "databases").iterdir()) == folders


def test_a_rotation_reaches_closed_and_stopped_databases(nexus):
    old, new = (os.urandom(32).hex() + "\n" for _ in range(2))
    nexus.write("keys", old)
    flags = (f"--encryption-key-file={nexus.directory / 'keys'}", "--max-idle-databases=0")
    with Server(*flags) as nexus.server:
        for name in ("closed", "stopped"):
            nexus.run("database", "create", name)
            nexus.run(f"--database={name}", "query", "CREATE ({text: 'Xvalue7'})")
        nexus.run("database", "create", "copy", "--clone-of=closed")
        nexus.run("database", "stop", "stopped")
        nexus.write("keys", new + old)
        assert nexus.json("rotate-key") == {"changed": True}
        nexus.server.kill()
        files = [path for path in nexus.server.data_dir.rglob("*") if path.is_file()]
        assert not [x for x in files if b"Xvalue7" in x.read_bytes() or b"copy" in x.read_bytes()]
        nexus.write("keys", new)
        nexus.server.start()
        nexus.run("database", "start", "stopped")
        assert [count_in(nexus, name) for name in ("closed", "stopped", "copy")] == [1, 1, 1]
