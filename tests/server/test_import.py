import random

import pytest
from nexus.v1 import error_pb2 as errors
from nexus.v1 import import_pb2 as imports
from nexus.v1.value_pb2 import Value

from tests.server.client import (
    Stream,
    column,
    create_node,
    delete_node,
    fails,
    link,
    node_rows,
    properties,
    relationship_rows,
)

COMMIT = imports.ImportRequest(commit={})


def people(keys, columns=None):
    return node_rows(keys, columns, labels=["Person"], key_property="id")


def links_by_key(client):
    keys = {node.id: properties(node).get("id") for node in client.nodes()}
    return [(keys[item.start_node_id], keys[item.end_node_id]) for item in client.relationships()]


def test_columns_become_labels_types_and_properties(client):
    summary, skipped = client.load(
        node_rows(
            [10, "b", None],
            {"name": ["Ada", None, ""], "mixed": [1, 2.5, True], "none": [None] * 3},
            labels=["All"],
            label_sets=[{}, {"labels": ["X", "All"]}],
            label_set_indexes=[1, 0, 0],
            key_property="id",
        ),
        relationship_rows(
            [(10, "b"), ("b", "b")], {"w": [None, 0.5]}, types=["T", "U"], type_indexes=[1, 0]
        ),
    )
    assert (summary, skipped) == (imports.ImportSummary(nodes=3, relationships=2, epoch=1), [])
    client.server.kill()
    client.start_again()
    assert [(sorted(node.labels), properties(node)) for node in client.nodes()] == [
        (["All", "X"], {"id": 10, "name": "Ada", "mixed": 1}),
        (["All"], {"id": "b", "mixed": 2.5}),
        (["All"], {"name": "", "mixed": True}),
    ]
    assert [(r.type, properties(r)) for r in client.relationships()] == [
        ("U", {}),
        ("T", {"w": 0.5}),
    ]
    assert links_by_key(client) == [(10, "b"), ("b", "b")]
    assert sorted(item.node_id for item in client.neighbors(1)) == [0, 1]


def test_keys_match_by_their_usual_spelling(client):
    keys = [7, "007", "+7", -1, Value(uint_value=2**64 - 1), "0", "-0", "", str(2**64)]
    spellings = ["7", "007", "+7", "-1", str(2**64 - 1), 0, "-0", "", str(2**64)]
    client.load(node_rows(keys), relationship_rows([(7, key) for key in spellings]))
    assert [item.end_node_id for item in client.relationships()] == list(range(len(keys)))


def test_key_spaces_are_separate(client):
    client.load(
        node_rows([1], key_space="a"),
        node_rows([1], key_space="b"),
        relationship_rows([(1, 1)], start_key_space="b", end_key_space="a"),
    )
    assert (client.relationship(0).start_node_id, client.relationship(0).end_node_id) == (1, 0)


def test_a_later_import_finds_the_nodes_of_an_earlier_one_after_a_restart(client):
    client.load(people([1, 2, 3]), relationship_rows([(1, 2)]))
    client.mutate(create_node("Person", id=4), delete_node(2), link(1, "LINK", 0))
    client.server.kill()
    client.start_again()
    client.load(people([5]), relationship_rows([(5, 1), ("4", 2)]))
    assert links_by_key(client) == [(1, 2), (2, 1), (5, 1), (4, 2)]
    assert len(client.neighbors(0)) == 3
    with fails("NOT_FOUND", '"3"'):
        client.load(relationship_rows([(1, 3)]))
    with fails("DUPLICATE_KEY", "stored node", '"4"'):
        client.load(people([4]))


def test_a_binding_matches_stored_nodes_by_any_label_and_property(client):
    client.mutate(
        create_node("City", code="a"),
        create_node("City", code="b"),
        create_node("Firm", code="a"),
    )
    rows = relationship_rows([("b", "a")])
    with fails("NOT_FOUND", "--match"):
        client.load(rows)
    with fails("DUPLICATE_KEY", "several stored nodes"):
        client.load(rows, bindings=[{"property": "code"}])
    client.load(rows, bindings=[{"labels": ["City"], "property": "code"}])
    assert [(item.start_node_id, item.end_node_id) for item in client.relationships()] == [(1, 0)]


@pytest.mark.parametrize(
    ("rows", "code", "place"),
    [
        (relationship_rows([(1, 2), (1, 9)]), "NOT_FOUND", 'links.csv, line 3, column "to"'),
        (relationship_rows([(None, 2)]), "INVALID_ARGUMENT", 'line 2, column "from"'),
        (relationship_rows([(1, 2)], types=[""]), "INVALID_ARGUMENT", "links.csv, line 2"),
        (people([3, "3"]), "DUPLICATE_KEY", 'nodes.csv, line 3, column "id"'),
        (node_rows([1], source={"lines": [40]}), "DUPLICATE_KEY", "Line 40"),
        (people([1.5]), "INVALID_ARGUMENT", "integer or a string"),
        (people([3], {"id": [4]}), "INVALID_ARGUMENT", "two values"),
        (people([3], {"at": [Value(time_value={"nanos": -1})]}), "INVALID_ARGUMENT", '"at"'),
        (people([3], {"k" * 501: [1]}), "LIMIT_EXCEEDED", "max_name_bytes"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_imported(client, rows, code, place):
    client.mutate(create_node())
    with fails(code, place, "Nothing was imported."):
        client.load(people([1, 2]), relationship_rows([(1, 2)]), rows)
    assert (client.counts(), client.status().epoch) == ((1, 0), 1)
    client.load(people([2, 1]), relationship_rows([(1, 2)]))
    assert links_by_key(client) == [(1, 2)]


def test_bad_rows_are_skipped_and_reported_on_request(client):
    dangling = [(1, 9)] * 1000
    summary, skipped = client.load(
        people([1, 1, 2]), relationship_rows([*dangling, (2, 1)]), skip_bad_rows=True
    )
    assert (summary.nodes, summary.relationships, summary.skipped_rows) == (2, 1, 1001)
    assert [(row.source, row.line, row.column, row.error.code) for row in skipped] == [
        ("nodes.csv", 3, "id", errors.ERROR_CODE_DUPLICATE_KEY),
        *(("links.csv", line, "to", errors.ERROR_CODE_NOT_FOUND) for line in range(2, 1002)),
    ]
    assert links_by_key(client) == [(2, 1)]


def test_a_message_whose_parts_do_not_fit_fails_even_when_rows_may_be_skipped(client):
    for rows in (
        node_rows([1, 2], row_count=3),
        node_rows([1], source={"lines": [1, 2]}),
        node_rows([1], label_set_indexes=[0]),
        node_rows([1], label_sets=[{}], label_set_indexes=[0, 0]),
        node_rows([1], labels=[""]),
        node_rows([1], properties=[{"name": "p", "ints": [1], "floats": [1]}]),
        node_rows([1], properties=[{"name": "p", "ints": [1], "rows": [1]}]),
        node_rows([1, 2], properties=[{"name": "p", "ints": [1, 2], "rows": [1, 0]}]),
        node_rows([1], properties=[{"name": "p", "rows": [0]}]),
        relationship_rows([(1, 1)], types=[]),
        relationship_rows([(1, 1)], type_indexes=[2**32 - 1]),
        relationship_rows([(1, 1)], end_keys=column("to", [1, 2])),
        imports.ImportRequest(),
    ):
        with fails("INVALID_ARGUMENT", "Nothing was imported."):
            client.load(rows, skip_bad_rows=True)
    assert client.status().epoch == 0


def test_messages_out_of_place_are_refused(client):
    with fails("INVALID_STATE", "begin"):
        Stream(client.graph.Import).ask(people([1]))
    with fails("INVALID_STATE", "begin"):
        list(client.graph.Import(iter([])))
    with fails("INVALID_STATE", "already begun"):
        client.load(imports.ImportRequest(begin={}))


def begin_a_large_import(client):
    """Returns once the server has added rows enough to have written some to the stores."""
    stream = Stream(client.graph.Import)
    stream.ask(imports.ImportRequest(begin={"skip_bad_rows": True}))
    keys = list(range(100, 40_100))
    stream.send(people(keys, {"pad": [f"{key:0200}" for key in keys]}))
    assert stream.ask(relationship_rows([(0, key) for key in keys] + [(0, -1)])).skipped.rows
    return stream


def close_the_stream(client, stream):
    stream.close()
    with fails("INVALID_STATE", "Nothing was imported."):
        stream.receive()


def cancel(client, stream):
    stream.call.cancel()


def kill_the_server(client, stream):
    client.server.kill()
    client.start_again()


def stop_the_server(client, stream):
    client.server.stop()
    client.start_again()


@pytest.mark.parametrize("end", [close_the_stream, cancel, kill_the_server, stop_the_server])
def test_an_import_that_does_not_commit_leaves_nothing(start, end):
    client = start("--cache-size-bytes=1MiB", "--shutdown-grace-period=0")
    client.load(people([0]))
    end(client, begin_a_large_import(client))
    client.load(people([100]), relationship_rows([(100, 0)]))
    assert client.counts() == (2, 1)
    assert links_by_key(client) == [(100, 0)]
    assert [item.node_id for item in client.neighbors(0)] == [1]


def test_readers_go_on_and_writers_wait_during_an_import(client):
    client.load(people([0]))
    stream = begin_a_large_import(client)
    waiting = client.mutate_later(create_node())
    assert (client.counts(), client.neighbors(0), len(client.nodes())) == ((1, 0), [], 1)
    assert stream.ask(COMMIT).summary.epoch == 2
    assert waiting.result().epoch == 3
    assert len(client.neighbors(0)) == 40_000


def test_an_idle_import_is_rolled_back(start):
    client = start("--idle-import-timeout=500ms")
    stream = Stream(client.graph.Import)
    stream.send(imports.ImportRequest(begin={}))
    stream.send(people([1]))
    with fails("TRANSACTION_TIMED_OUT", "idle_import_timeout"):
        list(stream.call)
    assert client.mutate(create_node()) == [0]


def test_integer_keys_match_in_any_order_and_at_any_spacing(client):
    rng = random.Random(5)
    keys = [*range(-50, 3000), *range(3000, 40_000, 37), *(rng.getrandbits(63) for _ in range(500))]
    rng.shuffle(keys)
    pairs = [(key, rng.choice(keys)) for key in keys]
    rows = relationship_rows([*pairs, (0, 3001)])
    summary, _ = client.load(people(keys + keys), rows, skip_bad_rows=True)
    assert (summary.nodes, summary.skipped_rows) == (len(keys), len(keys) + 1)
    assert links_by_key(client) == pairs

    client.mutate(*(create_node("Person", id=key) for key in keys[::2]))
    _, skipped = client.load(relationship_rows([(key, key) for key in keys]), skip_bad_rows=True)
    assert [keys[row.line - 2] for row in skipped] == keys[::2]
    assert links_by_key(client)[len(pairs) :] == [(key, key) for key in keys[1::2]]
