"""RecordService."""

import re
import struct
from random import Random

import pytest
from nexus.v1 import record_service_pb2 as api
from nexus.v1.value_pb2 import Value

from tests.server.client import fails, plain, value, values
from tests.server.pages import fetch

# xxHash's published values.
HASHES = {"a": 0xD24EC4F1A98C6E5B, "abc": 0x44BC2CF5AD770999}


def op(kind, key, fields=None, table="Task", packed=b"", **more):
    record = {"id": value(key), "fields": values(fields or {}), "packed": packed}
    operation = f"RECORD_OPERATION_{kind.upper()}"
    return api.RecordWrite(operation=operation, table=table, record=record, **more)


def write(client, *writes, names=()):
    return client.records.WriteRecords(api.WriteRecordsRequest(writes=writes, names=names))


def get(client, *keys, table="Task", **more):
    request = api.GetRecordsRequest(table=table, ids=map(value, keys), **more)
    return client.records.GetRecords(request)


def fields_of(record):
    return {name: plain(item) for name, item in record.fields.items()}


def scan(client, table="Task", **more):
    parts = client.records.ScanRecords(api.ScanRecordsRequest(table=table, **more))
    return [(plain(each.id), fields_of(each)) for part in parts for each in part.records]


def count(client, table="Task"):
    return client.records.CountRecords(api.CountRecordsRequest(table=table)).count


def load(client, keys, commit=True):
    messages = [api.LoadRecordsRequest(table="Task")]
    messages += [api.LoadRecordsRequest(records=[{"id": value(key)}]) for key in keys]
    return client.records.LoadRecords(iter([*messages, api.LoadRecordsRequest(commit=commit)]))


def wal_syncs(client):
    metrics = fetch(client.server, "/metrics").text
    return int(re.search(r"^nexus_wal_syncs_total (\d+)", metrics, re.MULTILINE)[1])


def pack(fields):
    """From {name: (type, bytes)}."""
    index, data = b"", b""
    for name in sorted(fields, key=HASHES.get):
        kind, content = fields[name]
        offset = 20 + 20 * len(fields) + len(data)
        index += struct.pack("<QIIB3x", HASHES[name], offset, len(content), kind)
        data += content
    return struct.pack("<I16x", len(fields)) + index + data


def test_random_batches_agree_with_a_model_in_content_deltas_and_failures(client):
    random, model = Random(1), {}
    for _ in range(300):
        after, writes, written, error = dict(model), [], set(), None
        for _ in range(random.randint(1, 4)):
            key = random.choice([0, 1, 2, "0", "a", "x" * 5000 + "a", "x" * 5000 + "b"])
            kind = random.choice(["create", "put", "put", "put", "update", "patch", "delete"])
            fields = {x: random.choice([1, None, [2]]) for x in "pqr" if random.random() < 0.5}
            writes.append(op(kind, key, fields))
            if kind != "put" and (key in after) == (kind == "create"):
                error = "DUPLICATE_KEY" if kind == "create" else "NOT_FOUND"
                break
            old = after.pop(key, None)
            if kind != "delete":
                after[key] = old | fields if kind == "patch" else fields
                written |= {key} if after[key] != old else set()
        if error:
            with fails(error):
                write(client, *writes)
            continue
        tables = write(client, *writes).tables
        deltas = {plain(x.id): x.weight for table in tables for x in table.deltas}
        assert deltas == {key: 1 if key in after else -1 for key in after.keys() ^ model.keys()}
        updated = {plain(key) for table in tables for key in table.updated_ids}
        assert updated == written & after.keys() & model.keys()
        assert len(tables) == bool(deltas or updated)
        model = after
        assert scan(client) == sorted(model.items(), key=lambda x: (type(x[0]) is int, x[0]))
        assert count(client) == len(model)


def test_a_batch_over_several_tables_is_one_commit_and_one_sync(client):
    before = wal_syncs(client)
    response = write(client, *(op("create", i, table=x) for x in "BA" for i in range(100)))
    assert (response.epoch, wal_syncs(client)) == (1, before + 1)
    assert [table.table for table in response.tables] == ["B", "A"]
    tables = client.records.ListTables(api.ListTablesRequest()).tables
    assert [(table.name, table.count) for table in tables] == [("A", 100), ("B", 100)]


def test_every_kind_of_value_and_many_fields_survive_a_kill(client):
    fields = {f"f{i}": i for i in range(300)}
    fields |= {"n": None, "b": True, "x": 0.5, "s": "é", "o": {"a": [1, {"b": None}]}}
    write(client, op("create", "k", fields | {"u": Value(uint_value=2**64 - 1)}))
    client.server.kill()
    client.start_again()
    found, missing = get(client, "k", "other").records
    assert fields_of(found) == fields | {"u": 2**64 - 1}
    assert (found.version, missing.version, plain(missing.id)) == (1, 0, "other")
    chosen = get(client, "k", projection={"keys": ["s", "unknown"]}).records[0]
    assert (plain(chosen.id), fields_of(chosen)) == ("k", {"s": "é"})
    request = api.HasRecordsRequest(table="Task", ids=[value(1), value("k")])
    assert client.records.HasRecords(request).found == [False, True]


def test_a_write_can_require_a_version(client):
    assert write(client, op("put", 1, {"a": 1}, expected_version=0)).versions == [1]
    with fails("VERSION_CONFLICT", "Write 1", "at version 1"):
        write(client, op("put", 2), op("put", 1, expected_version=0))
    patch = op("patch", 1, {"b": 2}, remove_fields=["a"], expected_version=1)
    assert write(client, patch).versions == [2]
    client.query("MATCH (t:Task {id: 1}) SET t.b = 3")
    with fails("VERSION_CONFLICT", "at version 3"):
        write(client, op("delete", 1, expected_version=2))
    assert scan(client) == [(1, {"b": 3})]


def test_cypher_and_its_indexes_see_records_and_records_see_cypher(client):
    client.query("CREATE FULLTEXT INDEX words FOR (t:Task) ON EACH [t.title]")
    client.query("CREATE (:Task {id: 'old'})-[:NEXT]->(:Task)")
    with fails("INVALID_STATE", "not a table"):
        count(client)
    write(client, op("create", "new", {"title": "feed the cat"}))
    search = "CALL db.index.fulltext.queryNodes('words', 'cat') YIELD node RETURN node.id"
    assert client.rows(search) == [["new"]]
    with fails("CONSTRAINT_VIOLATION"):
        client.query("CREATE (:Task {id: 'new'})")
    with fails("NODE_HAS_RELATIONSHIPS"):
        write(client, op("delete", "old"))
    write(client, op("delete", "old", detach=True))
    assert count(client) == 1


def test_a_scan_goes_on_after_any_id(client):
    write(client, *(op("create", key, {"text": "x" * 900}) for key in [*range(500), "b", "a"]))
    assert [key for key, _ in scan(client)] == ["a", "b", *range(500)]
    assert [key for key, _ in scan(client, after=value("aa"), limit=3)] == ["b", 0, 1]
    assert [key for key, _ in scan(client, after=value(497))] == [498, 499]
    assert scan(client, "Unknown") == []


def test_packed_records_travel_both_ways(client):
    packed = pack({"a": (6, struct.pack("<Q", 2**63)), "abc": (5, bytes.fromhex("a16178820120"))})
    write(client, op("create", 1, packed=packed), names=HASHES)
    assert scan(client) == [(1, {"a": 2**63, "abc": {"x": [1, -1]}})]
    response = get(client, 1, 1, encoding=api.RECORD_ENCODING_PACKED)
    assert [record.packed for record in response.records] == [packed, packed]
    assert sorted(response.names) == ["a", "abc"]
    client.query("MATCH (t:Task) SET t.due = date('2024-01-31')")
    with fails("INVALID_ARGUMENT", "Record 1", '"due"', "as values"):
        get(client, 1, encoding=api.RECORD_ENCODING_PACKED)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (op("create", 1.5), "string or a signed integer"),
        (op("create", 1, {"id": 2}), "cannot change"),
        (op("create", 1, table=""), "empty"),
        (op("unspecified", 1), "no operation"),
        (op("put", 1, remove_fields=["a"]), "Only a patch"),
        (op("patch", 0, remove_fields=["id"]), "lose its id"),
        (op("create", 1, packed=b"short"), "malformed"),
        (op("create", 1, {"a": 1}, packed=pack({})), "both"),
        (op("create", 1, packed=pack({"abc": (0, b"")})), "no name"),
        (op("create", 1, packed=pack({"a": (4, b"\xff")})), "UTF-8"),
        (op("create", 1, packed=pack({"a": (5, b"\xa1\x61\xff\x01")})), "UTF-8"),
        (op("create", 1, packed=pack({"a": (5, b"\x82\x01")})), "CBOR"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_bad_write_is_named_and_undoes_its_batch(client, bad, words):
    with fails("INVALID_ARGUMENT", "Write 1", words):
        write(client, op("create", 0), bad, names=["a"])
    assert client.counts() == (0, 0)


def test_names_with_one_hash_are_refused(client):
    twins = ["collides_with_it", "ffhfkidwqtrfEeIq"]
    with fails("INVALID_ARGUMENT", "one hash"):
        write(client, op("create", 1), names=twins)
    write(client, op("create", 1, dict.fromkeys(twins, 1)))
    with fails("INVALID_ARGUMENT", "one hash"):
        get(client, 1, encoding=api.RECORD_ENCODING_PACKED)


def test_a_load_is_all_or_nothing(client):
    with fails("CONSTRAINT_VIOLATION"):
        load(client, [1, 2, 1])
    with fails("INVALID_STATE", "before commit"):
        load(client, [1], commit=False)
    assert load(client, [1, 2]).count == 2
    with fails("CONSTRAINT_VIOLATION"):
        load(client, [3, 2])
    client.server.kill()
    client.start_again()
    assert scan(client) == [(1, {}), (2, {})]
