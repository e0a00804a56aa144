"""Stands in for nexus_load_client for Kuzu and LadybugDB, which run inside their client.

Usage: embedded.py MODULE DATABASE [STATEMENT...]. Only the call that runs a statement is timed,
and its rows are not fetched.
"""

import functools
import importlib
import json
import re
import sys
import time


def with_values(text, parameters):
    return re.sub(r"\$(\w+)", lambda name: json.dumps(parameters[name[1]]), text), {}


def timed(connection, statement, parameters):
    start = time.perf_counter_ns()
    result = connection.execute(statement, parameters)
    return result, time.perf_counter_ns() - start


def faster_way(module, connection, text, parameters):
    """A prepared statement saves planning, but may scan where one with its values seeks."""
    prepared = module.PreparedStatement(connection, text, parameters)
    ways = [lambda values: (prepared, values), functools.partial(with_values, text)]
    return min(ways * 2, key=lambda way: timed(connection, *way(parameters))[1])


def serve(module, connection, job, ways):
    requests = [(job["texts"][place], parameters) for place, parameters in job["requests"]]
    for text, parameters in requests:
        if text not in ways:
            ways[text] = faster_way(module, connection, text, parameters)
    nanos, answers = [], []
    begun = time.perf_counter()
    for text, parameters in requests:
        result, taken = timed(connection, *ways[text](parameters))
        nanos.append(taken)
        if job["keeps_answers"]:
            answers.append(list(result))
        result.close()
        if time.perf_counter() - begun > job["seconds"]:
            break
    return {"seconds": time.perf_counter() - begun, "nanos": nanos, "answers": answers}


def main():
    module = importlib.import_module(sys.argv[1])
    with module.Database(sys.argv[2]) as database, module.Connection(database) as connection:
        for statement in sys.argv[3:]:
            connection.execute(statement)
        ways = {}
        for line in sys.stdin:
            try:
                outcome = serve(module, connection, json.loads(line), ways)
            except RuntimeError as error:
                outcome = {"error": str(error)}
            print(json.dumps(outcome), flush=True)


if __name__ == "__main__":
    main()
