"""DuckDB and LadybugDB, with LSQB's own schemas in their native storage, on all cores.

Both run in this process, so their times include no network. Neither downloads an extension.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import ladybug

from tests.bench.public.cases import Case
from tests.bench.public.engine import Engine, QueryFailedError, QueryTimeoutError
from tests.bench.public.graphs import TEXTS, Graph, statements_in
from tests.bench.public.lsqb_tables import KUZU_TABLES, SQL_TABLES

OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


class DuckDb(Engine):
    def __init__(self, connection, timeout: float):
        self._connection = connection
        self._timeout = timeout

    def rows(self, case: Case, parameters: dict) -> list[list]:
        return self._run(case)[0]

    def time(self, case: Case, parameter_sets: list[dict]) -> list[float]:
        return [self._run(case)[1] for _ in parameter_sets]

    def _run(self, case: Case) -> tuple[list[list], float]:
        alarm = threading.Timer(self._timeout, self._connection.interrupt)
        alarm.start()
        try:
            start = time.perf_counter()
            rows = self._connection.execute(case.text_for("DuckDB")).fetchall()
            return [list(row) for row in rows], time.perf_counter() - start
        except duckdb.InterruptException as error:
            raise QueryTimeoutError from error
        except duckdb.Error as error:
            raise QueryFailedError(str(error)) from error
        finally:
            alarm.cancel()


class Ladybug(Engine):
    def __init__(self, connection, timeout: float):
        self._connection = connection
        connection.set_query_timeout(round(timeout * 1000))

    def rows(self, case: Case, parameters: dict) -> list[list]:
        try:
            with self._connection.execute(case.text_for("LadybugDB")) as result:
                return list(result)
        except RuntimeError as error:
            if "Interrupted" in str(error):
                raise QueryTimeoutError from error
            raise QueryFailedError(str(error)) from error


def quoted(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


def duckdb_file(graph: Graph) -> Path:
    def load(store: Path) -> None:
        with duckdb.connect(store / "lsqb.duckdb", config=OFFLINE) as connection:
            connection.execute((TEXTS / "lsqb/sql/schema.sql").read_text())
            for path in graph.csv.glob("*.csv"):
                connection.execute(
                    f"CREATE TEMP VIEW csv_{path.stem} AS FROM read_csv({quoted(path)}, "
                    "delim = '|', header = true, names = ['a', 'b'])"
                )
            for table, rows in SQL_TABLES.items():
                connection.execute(f"INSERT INTO {table} {rows}")
            connection.execute((TEXTS / "lsqb/sql/views.sql").read_text())
            connection.execute("ANALYZE")

    return graph.store("duckdb", load) / "lsqb.duckdb"


@contextmanager
def serve_duckdb(graph: Graph, timeout: float) -> Iterator[Engine]:
    with duckdb.connect(duckdb_file(graph), config=OFFLINE) as connection:
        connection.execute("SET enable_progress_bar = false")
        yield DuckDb(connection, timeout)


@contextmanager
def connect_ladybug(store: Path):
    with ladybug.Database(store / "lsqb") as database, ladybug.Connection(database) as connection:
        yield connection


@contextmanager
def serve_ladybug(graph: Graph, timeout: float) -> Iterator[Engine]:
    def load(store: Path) -> None:
        with (
            duckdb.connect(duckdb_file(graph), config=OFFLINE) as source,
            connect_ladybug(store) as connection,
        ):
            for text in statements_in(TEXTS / "lsqb/kuzu/schema.cypher"):
                connection.execute(text)
            for table, rows in KUZU_TABLES.items():
                path = store / f"{table}.csv"
                source.execute(f"COPY ({rows}) TO {quoted(path)} (HEADER)")
                connection.execute(f"COPY {table} FROM {quoted(path)} (HEADER=true)")
                path.unlink()

    with connect_ladybug(graph.store("ladybug", load)) as connection:
        yield Ladybug(connection, timeout)
