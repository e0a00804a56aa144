# /// script
# dependencies = [
#   "graphiti-core==0.31.2",
#   "httpx==0.28.1",
# ]
# ///
"""Graphiti, with a scripted model."""

import asyncio
from datetime import UTC, datetime

from graphiti_core import Graphiti
from graphiti_core.cross_encoder import CrossEncoderClient
from graphiti_core.embedder import EmbedderClient
from graphiti_core.llm_client import LLMClient
from graphiti_core.search.search_config_recipes import COMBINED_HYBRID_SEARCH_CROSS_ENCODER
from graphiti_core.utils.maintenance.graph_data_operations import clear_data
from job import FACTS, PASSWORD, URI, USER, embed, report


class Model(LLMClient):
    """Extracts `fact`, and finds nothing to add or to contradict."""

    fact = FACTS[0]

    async def _generate_response(self, messages, response_model=None, *_, **__):
        start, kind, end = self.fact
        edge = {"source_entity_name": start, "target_entity_name": end, "relation_type": kind}
        answers = {
            "extracted_entities": [{"name": name, "entity_type_id": 0} for name in (start, end)],
            "edges": [edge | {"fact": " ".join(self.fact)}],
            "summary": "A summary",
            "description": "A community",
        }
        fields = response_model.model_fields
        return {
            name: answers.get(name, []) for name, field in fields.items() if field.is_required()
        }


class Embedder(EmbedderClient):
    async def create(self, input_data):
        return embed("".join(input_data))

    async def create_batch(self, texts):
        return [embed(text) for text in texts]


class Ranker(CrossEncoderClient):
    async def rank(self, query, passages):
        return [(passage, 1.0) for passage in sorted(passages)]


async def start(model):
    graphiti = Graphiti(URI, USER, PASSWORD, model, Embedder(), Ranker())
    await graphiti.build_indices_and_constraints()
    await graphiti.driver.execute_query("CALL db.awaitIndexes()")
    return graphiti


async def main():
    model = Model(None)
    graphiti = await start(model)
    for day, fact in enumerate([FACTS[0], *FACTS], 1):
        model.fact = fact
        added = await graphiti.add_episode(
            f"day {day}", " ".join([*fact, str(day)]), "a test", datetime(2024, 1, day, tzinfo=UTC)
        )
        report(
            f"add {day}", ([node.name for node in added.nodes], [edge.fact for edge in added.edges])
        )
    report(
        "search",
        [edge.fact for edge in await graphiti.search("Charles BUILT Engine", num_results=1)],
    )
    centre = added.nodes[0].uuid
    report("near", [edge.fact for edge in await graphiti.search("Ada", centre)])
    found = await graphiti.search_("Ada", COMBINED_HYBRID_SEARCH_CROSS_ENCODER)
    report("all", ([node.name for node in found.nodes], [each.name for each in found.episodes]))
    await graphiti.remove_episode(added.episode.uuid)
    await graphiti.close()
    graphiti = await start(model)
    report(
        "again", tuple(each.name for each in await graphiti.retrieve_episodes(datetime.now(UTC), 9))
    )
    await clear_data(graphiti.driver)
    report("cleared", await graphiti.search("Ada"))
    await graphiti.close()


asyncio.run(main())
