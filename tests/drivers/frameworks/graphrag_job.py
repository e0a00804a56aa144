# /// script
# dependencies = ["neo4j-graphrag==1.22.0"]
# ///
"""neo4j-graphrag's knowledge graph builder, schema and message history, with a scripted model."""

import asyncio
import json

import neo4j
from job import FACTS, NAMES, PASSWORD, URI, USER, embed, report
from neo4j_graphrag.embeddings import Embedder
from neo4j_graphrag.experimental.pipeline.kg_builder import SimpleKGPipeline
from neo4j_graphrag.llm import LLMInterface, LLMResponse
from neo4j_graphrag.message_history import Neo4jMessageHistory
from neo4j_graphrag.schema import get_structured_schema


class Words(Embedder):
    def embed_query(self, text):
        return embed(text)


class Reader(LLMInterface):
    """Finds the facts that the text spells out."""

    def invoke(self, input, *_, **__):
        told = [fact for fact in FACTS if " ".join(fact) in input]
        names = [name for name in NAMES if any(name in fact for fact in told)]
        nodes = [{"id": name, "label": "Thing", "properties": {"name": name}} for name in names]
        links = [{"type": kind, "start_node_id": a, "end_node_id": b} for a, kind, b in told]
        return LLMResponse(content=json.dumps({"nodes": nodes, "relationships": links}))

    async def ainvoke(self, input, *_, **__):
        return self.invoke(input)


def connect():
    return neo4j.GraphDatabase.driver(URI, auth=(USER, PASSWORD), telemetry_disabled=True)


def rows(driver, text):
    return [tuple(record) for record in driver.execute_query(text).records]


for number, facts in enumerate([FACTS[:2], FACTS[1:]]):
    with connect() as driver:
        builder = SimpleKGPipeline(
            Reader("script"), driver, Words(), schema="FREE", from_file=False, on_error="RAISE"
        )
        done = asyncio.run(builder.run_async(text=". ".join(map(" ".join, facts))))
        report(f"resolved {number}", done.result["resolver"])

with connect() as driver:
    report(
        "graph",
        rows(driver, "MATCH (a)-[r]->(b) RETURN labels(a), a.name, type(r), b.name, b.text"),
    )
    report("patterns", get_structured_schema(driver, is_enhanced=True)["relationships"])
    history = Neo4jMessageHistory("one", driver, window=2)
    for name in NAMES:
        history.add_message({"role": "user", "content": name})
    report("history", tuple(history.messages))
    history.clear(delete_session_node=True)
    report("left", rows(driver, "MATCH (n) RETURN labels(n), count(*)"))
