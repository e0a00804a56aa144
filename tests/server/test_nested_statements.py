"""APOC's procedures that run statements of their own."""

from tests.server.client import fails

ITERATE = "CALL apoc.periodic.iterate($rows, $action, {batchSize: 2})"


def test_a_statement_takes_its_parameters_as_variables_too(client):
    assert client.column("CALL apoc.cypher.run('RETURN a + $a AS b', {a: 2})") == [{"b": 4}]
    assert client.column(
        "RETURN apoc.cypher.runFirstColumnMany('UNWIND l AS x RETURN x', {l: [1]})"
    ) == [[1]]
    choose = "CALL apoc.do.case([$a, 'CREATE (:A)', $b, 'CREATE (:B)'], 'CREATE (:C)', {})"
    for a, b in [(True, True), (False, True), (False, False)]:
        client.query(choose, a=a, b=b)
    assert client.column("MATCH (n) RETURN labels(n)[0] ORDER BY id(n)") == ["A", "B", "C"]


def test_a_batch_that_fails_is_rolled_back_alone(client):
    tally = client.rows(
        ITERATE + " YIELD batches, committedOperations, failedBatches RETURN *",
        rows="UNWIND [1, 2, 3, 0, 5] AS x RETURN x",
        action="CREATE (:N {x: x, y: 1 / x})",
    )
    assert tally == [[3, 3, 1]]
    assert client.column("MATCH (n) RETURN n.x ORDER BY n.x") == [1, 2, 5]
    commit = "CALL apoc.periodic.commit($step) YIELD updates, executions RETURN updates, executions"
    assert client.rows(commit, step="MATCH (n) WITH n LIMIT 2 DELETE n RETURN count(*)") == [[3, 2]]


def test_in_an_explicit_transaction_no_batch_is_committed_early(client):
    writer = client.begin_write()
    writer.rows(ITERATE, rows="UNWIND range(1, 5) AS x RETURN x", action="CREATE ()")
    assert client.column("MATCH (n) RETURN count(*)") == [0]
    writer.commit()
    assert client.column("MATCH (n) RETURN count(*)") == [5]


def test_they_give_no_more_rights_than_the_caller_has(admin):
    admin.query("CREATE (:Open), (:Secret)")
    guest = admin.new_user(
        "guest", "GRANT ACCESS ON DATABASE *", "GRANT MATCH {*} ON GRAPH * NODES Open"
    )
    assert guest.column("CALL apoc.cypher.run('MATCH (n) RETURN count(*) AS n', {})") == [{"n": 1}]
    for call in ["cypher.doIt('CREATE ()', {})", "do.when(true, 'CREATE ()', '', {})"]:
        with fails("PERMISSION_DENIED"):
            guest.query(f"CALL apoc.{call}")
    with fails("INVALID_ARGUMENT"):
        admin.query("CALL apoc.cypher.run('CREATE ()', {})")
    with fails("INVALID_ARGUMENT"):
        admin.query("CALL apoc.cypher.doIt('CREATE DATABASE other', {})")


def test_endless_work_meets_a_limit(start):
    client = start("--query-timeout=300ms")
    with fails("DEADLINE_EXCEEDED"):
        client.query("CALL apoc.periodic.commit('RETURN 1 LIMIT 1')")
    again = "CALL apoc.cypher.run($again, {again: $again}) YIELD value RETURN value"
    with fails("LIMIT_EXCEEDED"):
        start().query(again, again=again)
