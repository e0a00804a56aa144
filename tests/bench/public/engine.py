"""What the suite asks of an engine."""

import time
from abc import ABC, abstractmethod

from tests.bench.public.cases import Case


class QueryFailedError(Exception):
    pass


class QueryTimeoutError(Exception):
    pass


class Engine(ABC):
    client = "its Python module"
    # For each query, as a multiple of the time for which the query is then measured.
    warm_up_share = 0.3

    @abstractmethod
    def rows(self, case: Case, parameters: dict) -> list[list]:
        """Raises one of the errors above. Leaves the graph as it was."""

    def time(self, case: Case, parameter_sets: list[dict]) -> list[float]:
        """Runs the query with each set, and returns the seconds that each took."""
        seconds = []
        for parameters in parameter_sets:
            start = time.perf_counter()
            self.rows(case, parameters)
            seconds.append(time.perf_counter() - start)
        return seconds
