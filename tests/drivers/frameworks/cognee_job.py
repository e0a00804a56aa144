# /// script
# dependencies = [
#   "cognee==1.6.6",
#   "neo4j==5.28.2",
# ]
# ///
"""cognee's graph adapter."""

import asyncio
import uuid

from cognee.infrastructure.databases.graph.neo4j_driver.adapter import Neo4jAdapter
from cognee.infrastructure.engine import DataPoint
from job import FACTS, NAMES, PASSWORD, URI, USER, report

IDS = {name: str(uuid.uuid5(uuid.NAMESPACE_OID, name)) for name in NAMES}


class Thing(DataPoint):
    name: str


async def start():
    graph = Neo4jAdapter(URI, USER, PASSWORD)
    await graph.initialize()
    return graph


def outline(data):
    nodes, edges = data
    return [properties["name"] for _, properties in nodes], [edge[:3] for edge in edges]


async def main():
    graph = await start()
    edges = [(IDS[a], IDS[b], kind, {"weight": 1}) for a, kind, b in FACTS]
    for tag in ("first", "second"):
        await graph.add_nodes(
            [Thing(id=IDS[name], name=name, belongs_to_set=[tag]) for name in NAMES]
        )
        await graph.add_edges(edges)
    report("tags", (await graph.get_node(IDS["Ada"]))["belongs_to_set"])
    report("graph", outline(await graph.get_graph_data()))
    report("around", outline(await graph.get_neighborhood([IDS["Mary"]], depth=2)))
    report("filtered", outline(await graph.get_filtered_graph_data([{"name": ["Ada", "Mary"]}])))
    report("has", await graph.has_edges([edge[:3] for edge in edges]))
    report("counts", await graph.get_graph_counts())
    if await graph.query("SHOW PROCEDURES YIELD name WHERE name = 'gds.graph.project'"):
        metrics = await graph.get_graph_metrics(include_optional=True)
        assert (metrics["num_connected_components"], metrics["diameter"]) == (1, 2), metrics
    await graph.delete_nodes([IDS["Mary"]])
    await graph.close()
    graph = await start()
    report("again", outline(await graph.get_graph_data()))
    await graph.delete_graph()
    report("cleared", await graph.is_empty())
    await graph.close()


asyncio.run(main())
