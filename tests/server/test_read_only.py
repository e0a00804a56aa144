"""What tells a client that a statement only reads, and what holds the statement to that."""

import re

import pytest

from tests.server.client import fails
from tests.server.query_types import QUERY_TYPES
from tests.server.raw_bolt import BEGIN, RESET, RUN, RawBolt
from tests.server.test_json_api import post, query

# These two only read, whatever their type.
READERS = re.compile(r"dbms\.components|apoc\.schema\.nodes")
WRITES = [text for text, kind in QUERY_TYPES if kind != "r" and not READERS.search(text)]
WRITES += ["CALL dbms.components() YIELD name CREATE (:A {name: name})"]


@pytest.mark.parametrize("prefix", ["", "EXPLAIN ", "PROFILE "])
def test_bolt_reports_the_query_type_as_neo4j_does(server, prefix: str) -> None:
    bolt = RawBolt(server, hello={})
    for text, expected in QUERY_TYPES:
        bolt.ask((RUN, prefix + text, {}, {}))
        assert bolt.pull()[1]["type"] == expected, text


@pytest.mark.parametrize("prefix", ["", "PROFILE "])
def test_every_read_only_form_refuses_every_way_of_writing(client, prefix: str) -> None:
    client.query("CREATE (:A {k: 2})")
    epoch = client.status().epoch
    bolt = RawBolt(client.server, hello={})
    for text in (prefix + write for write in WRITES):
        status, answer = post(client.server, {"text": text, "read_only": True})
        assert (status, answer["error"]["reason"]) == (409, "ReadTransaction"), text
        with fails("INVALID_STATE", "read transaction"):
            client.begin_read().rows(text)
        for is_explicit in (False, True):
            if is_explicit:
                bolt.ask((BEGIN, {"mode": "r"}))
            bolt.send((RUN, text, {}, {} if is_explicit else {"mode": "r"}))
            assert "Statement.AccessMode" in bolt.failure(), text
            bolt.ask((RESET,))
    assert client.status().epoch == epoch


def test_a_read_only_request_may_read_and_explain_a_write(server) -> None:
    query(server, "CREATE ()", read_only=False)
    assert query(server, "MATCH (n) RETURN count(n)", read_only=True)["rows"] == [[1]]
    assert query(server, "EXPLAIN MATCH (n) DELETE n", read_only=True)["plan"]
    assert post(server, {"text": "CREATE ()", "read_only": "true"})[0] == 400
