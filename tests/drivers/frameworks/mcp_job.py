# /// script
# dependencies = [
#   "mcp-neo4j-cypher==0.6.0",
#   "mcp-neo4j-memory==0.4.5",
# ]
# ///
"""The MCP servers for Cypher and for memory."""

import asyncio
import json

from fastmcp import Client
from job import FACTS, NAMES, PASSWORD, URI, USER, report
from mcp_neo4j_cypher.server import create_mcp_server
from mcp_neo4j_memory import neo4j_memory as model
from neo4j import AsyncGraphDatabase


async def remember(driver):
    memory = model.Neo4jMemory(driver)
    await memory.create_fulltext_index()
    await driver.execute_query("CALL db.awaitIndexes()")
    relations = [model.Relation(source=a, relationType=kind, target=b) for a, kind, b in FACTS]
    for _ in range(2):
        await memory.create_entities(
            [model.Entity(name=name, type="Thing", observations=["old"]) for name in NAMES]
        )
        await memory.create_relations(relations)
    await memory.add_observations(
        [model.ObservationAddition(entityName="Ada", observations=["wrote notes"])]
    )
    report("search", (await memory.search_memories("notes")).model_dump())
    report("find", (await memory.find_memories_by_name(["Mary"])).model_dump())
    await memory.delete_observations(
        [model.ObservationDeletion(entityName="Ada", observations=["old"])]
    )
    await memory.delete_relations(relations[:1])
    await memory.delete_entities(["Mary"])
    memory = model.Neo4jMemory(driver)
    await memory.create_fulltext_index()
    report("again", (await memory.read_graph()).model_dump())


async def query(driver):
    async with Client(create_mcp_server(driver)) as client:

        async def call(tool, **arguments):
            result = await client.call_tool(tool, arguments, raise_on_error=False)
            return "refused" if result.is_error else json.loads(result.content[0].text)

        write, read = "CREATE (:Note {n: 1})", "MATCH (n:Note) RETURN n.n"
        report("write", await call("write_neo4j_cypher", query=write))
        report("read", await call("read_neo4j_cypher", query=read))
        report("write as a read", await call("read_neo4j_cypher", query=write))
        schema = await call("get_neo4j_schema")
        for entry in schema.values():
            for link in entry.get("relationships", {}).values():
                link["labels"] = set(link["labels"])  # APOC repeats some.
        report("schema", schema)


async def main():
    async with AsyncGraphDatabase.driver(
        URI, auth=(USER, PASSWORD), telemetry_disabled=True
    ) as driver:
        await remember(driver)
        await query(driver)


asyncio.run(main())
