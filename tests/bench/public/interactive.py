"""The complex reads of LDBC's SNB Interactive, with seeded parameters."""

import re
from random import Random

import pandas as pd

from tests.bench.public.cases import Case, Group, Targets
from tests.bench.public.graphs import TEXTS, Graph, social_network

PARAMETER_SETS = 5
CANDIDATES = 200
DAY = 86_400_000
NEW_YEAR_2010 = 1_262_304_000_000
# The order within their collected lists is open.
COLLECTING = (1, 12)
# Its paths may have equal weights, and it has no LIMIT.
PARTLY_ORDERED = 14


class Pools:
    """A name is in a pool as often as the data uses it, so that most queries find something."""

    def __init__(self, graph: Graph):
        def read(file: str, rows: int | None = None) -> pd.DataFrame:
            path = graph.csv / f"{file}.csv"
            return pd.read_csv(path, sep="|", nrows=rows, keep_default_na=False)

        def names(file: str, ids: pd.Series) -> list[str]:
            return read(file).iloc[:, :2].pipe(lambda x: ids.map(dict(x.to_numpy()))).tolist()

        self.persons = sorted(set(read("person_knows_person").iloc[:, 0].tolist()))
        self.first_names = read("person").iloc[:, 1].tolist()
        self.countries = names("place", read("post_isLocatedIn_place", 10_000).iloc[:, 1])
        self.tags = names("tag", read("post_hasTag_tag", 10_000).iloc[:, 1])
        self.tag_classes = names("tagclass", read("tag_hasType_tagclass").iloc[:, 1])

    def draw(self, random: Random) -> dict:
        start = NEW_YEAR_2010 + random.randrange(200, 900) * DAY
        person, other_person = random.sample(self.persons, 2)
        country = random.choice(self.countries)
        return {
            "personId": person,
            "person1Id": person,
            "person2Id": other_person,
            "firstName": random.choice(self.first_names),
            "countryName": country,
            "countryXName": country,
            "countryYName": random.choice([x for x in self.countries[:500] if x != country]),
            "tagName": random.choice(self.tags),
            "tagClassName": random.choice(self.tag_classes),
            "startDate": start,
            "endDate": start + random.randint(28, 42) * DAY,
            "minDate": start,
            "maxDate": start,
            "month": random.randint(1, 12),
            "workFromYear": random.randint(2005, 2012),
        }


def case_of(number: int, pools: Pools) -> Case:
    text = (TEXTS / f"interactive/interactive-complex-{number}.cypher").read_text()
    names = sorted(set(re.findall(r"\$(\w+)", text)))
    random = Random(number)
    drawn = [pools.draw(random) for _ in range(CANDIDATES)]
    return Case(
        f"complex-{number}",
        text,
        [{name: values[name] for name in names} for values in drawn],
        wanted=PARAMETER_SETS,
        ordered=number != PARTLY_ORDERED,
        sorts_lists=number in COLLECTING,
    )


def cases(graph: Graph, options) -> list[Case]:
    pools = Pools(graph)
    return [case_of(number, pools) for number in range(1, 15)]


GROUP = Group("Interactive", social_network, cases, {"Neo4j": Targets(15, 2)})
