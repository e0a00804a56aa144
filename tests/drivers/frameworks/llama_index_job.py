# /// script
# dependencies = [
#   "llama-index-graph-stores-neo4j==0.8.0",
#   "llama-index-vector-stores-neo4jvector==0.7.0",
# ]
# ///
"""LlamaIndex's graph, property graph and vector stores."""

from job import DIMENSIONS, FACTS, NAMES, PASSWORD, URI, USER, embed, report
from llama_index.core.graph_stores.types import ChunkNode, EntityNode, Relation
from llama_index.core.schema import NodeRelationship, RelatedNodeInfo, TextNode
from llama_index.core.vector_stores.types import MetadataFilter, MetadataFilters, VectorStoreQuery
from llama_index.graph_stores.neo4j import Neo4jGraphStore, Neo4jPropertyGraphStore
from llama_index.vector_stores.neo4jvector import Neo4jVectorStore

LOGIN = (USER, PASSWORD, URI)


def named(triplets):
    return [(start.name, link.label, end.name) for start, link, end in triplets]


store = Neo4jGraphStore(*LOGIN)
for fact in FACTS * 2:
    store.upsert_triplet(*fact)
report("triplets", (store.get("Ada"), store.get_rel_map(["Mary"])))
store.delete(*FACTS[0])
report("triplets again", Neo4jGraphStore(*LOGIN).structured_schema)
store.query("MATCH (n) DETACH DELETE n")

store = Neo4jPropertyGraphStore(*LOGIN)
entities = [
    EntityNode(
        name=name,
        label="THING",
        embedding=embed(name),
        properties={"size": len(name), "tags": [name], "triplet_source_id": "c"},
    )
    for name in NAMES
]
for _ in range(2):
    store.upsert_nodes([*entities, ChunkNode(id_="c", text="A chunk", embedding=embed("chunk"))])
    store.upsert_relations(
        [
            Relation(source_id=a, label=kind, target_id=b, properties={"w": 1.5})
            for a, kind, b in FACTS
        ]
    )
store.structured_query("CALL db.awaitIndexes()")
report("get", [(node.name, node.properties) for node in store.get(properties={"size": 3})])
report("around", named(store.get_triplets(entity_names=["Ada"])))
report("paths", named(store.get_rel_map(entities[-1:], ignore_rels=["MENTIONS"])))
nodes, scores = store.vector_query(VectorStoreQuery(embed("Ada"), similarity_top_k=1))
report("nearest", ([node.name for node in nodes], scores))
store.delete(entity_names=["Mary"], relation_names=["KNOWS"])
schema = Neo4jPropertyGraphStore(*LOGIN, enhanced_schema=True).get_schema()
report("schema", {key: schema[key] for key in ("node_props", "rel_props", "relationships")})

texts = [" ".join(fact) for fact in FACTS]
for hybrid in (False, True):
    vectors = Neo4jVectorStore(*LOGIN, DIMENSIONS, node_label="Passage", hybrid_search=hybrid)
    vectors.add(
        [
            TextNode(
                id_=text,
                text=text,
                embedding=embed(text),
                metadata={"n": n},
                relationships={NodeRelationship.SOURCE: RelatedNodeInfo(node_id=f"d{n}")},
            )
            for n, text in enumerate(texts)
        ]
    )
    vectors.database_query("CALL db.awaitIndexes()")
    query = VectorStoreQuery(embed(texts[1]), 1, query_str="built")
    report(f"hybrid {hybrid}", vectors.query(query).ids)
    vectors.delete("d1")
    if not hybrid:
        query.filters = MetadataFilters(filters=[MetadataFilter(key="n", value=0, operator=">")])
        report("filtered", vectors.query(query).ids)
