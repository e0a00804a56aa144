# /// script
# dependencies = [
#   "lightrag-hku==1.5.7",
#   "neo4j==6.4.1",
# ]
# ///
"""LightRAG's graph storage."""

import asyncio
import os

from job import FACTS, NAMES, PASSWORD, URI, USER, report
from lightrag.kg.neo4j_impl import Neo4JStorage
from lightrag.kg.shared_storage import initialize_share_data

os.environ |= {"NEO4J_URI": URI, "NEO4J_USERNAME": USER, "NEO4J_PASSWORD": PASSWORD}


async def start():
    store = Neo4JStorage("chunk_entity_relation", {"max_graph_nodes": 100}, None, "base")
    await store.initialize()
    async with store._driver.session(database=store._DATABASE) as session:
        await session.run("CALL db.awaitIndexes()")
    return store


async def main():
    initialize_share_data()
    store = await start()
    nodes = [(name, {"entity_id": name, "entity_type": "thing"}) for name in [*NAMES, "北京大学"]]
    edges = [(a, b, {"weight": 1.0, "keywords": kind}) for a, kind, b in FACTS]
    await store.upsert_nodes_batch(nodes)
    await store.upsert_edges_batch(edges)
    await store.upsert_node(*nodes[0])
    await store.upsert_edge(*edges[0])
    report("nodes", await store.get_nodes_batch(NAMES))
    report("degrees", await store.node_degrees_batch(NAMES))
    report("edges", await store.get_edges_batch([{"src": a, "tgt": b} for a, _, b in FACTS]))
    report("around", await store.get_nodes_edges_batch(["Ada"]))
    report("popular", tuple(await store.get_popular_labels(2)))
    report("search", (await store.search_labels("cha"), await store.search_labels("大学")))
    for label, depth in [("Mary", 1), ("Mary", 2), ("*", 1)]:
        graph = await store.get_knowledge_graph(label, max_depth=depth)
        found = [node.labels for node in graph.nodes], [edge.properties for edge in graph.edges]
        report(f"graph {label} {depth}", found)
    await store.remove_edges([("Ada", "Charles")])
    await store.remove_nodes(["Mary"])
    await store.finalize()
    store = await start()
    report("again", (await store.get_all_labels(), len(await store.get_all_edges())))
    report("dropped", (await store.drop(), await store.get_all_nodes()))
    await store.finalize()


asyncio.run(main())
