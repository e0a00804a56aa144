# /// script
# dependencies = [
#   "mem0ai==1.0.11",
#   "langchain-neo4j==0.11.0",
#   "rank-bm25==0.2.2",
# ]
# ///
"""mem0's graph memory, with a scripted model."""

from types import SimpleNamespace

from job import FACTS, PASSWORD, URI, USER, embed, report
from mem0.configs.base import MemoryConfig
from mem0.memory import graph_memory


def answer(messages, tools):
    """Finds the facts that the text spells out. The last of them contradicts the first."""
    text, tool = messages[-1]["content"], tools[0]["function"]["name"]
    links = [{"source": a, "relationship": kind, "destination": b} for a, kind, b in FACTS]
    told = [link for link in links if " ".join(link.values()) in text]
    if tool == "delete_graph_memory":
        calls = [{key: word.lower() for key, word in links[0].items()}] if links[-1] in told else []
    elif tool == "extract_entities":
        names = {link[end] for link in told for end in ("source", "destination")}
        calls = [{"entities": [{"entity": name, "entity_type": "thing"} for name in sorted(names)]}]
    else:
        calls = [{"entities": told}]
    return {"tool_calls": [{"name": tool, "arguments": arguments} for arguments in calls]}


def start():
    config = {"url": URI, "username": USER, "password": PASSWORD, "base_label": True}
    return graph_memory.MemoryGraph(
        MemoryConfig(graph_store={"provider": "neo4j", "config": config})
    )


graph_memory.EmbedderFactory.create = lambda *_: SimpleNamespace(embed=embed)
graph_memory.LlmFactory.create = lambda *_: SimpleNamespace(generate_response=answer)
memory, user = start(), {"user_id": "u", "agent_id": "a"}
for number, fact in enumerate([FACTS[1], *FACTS]):
    report(f"add {number}", memory.add(" ".join(fact), user))
report("search", memory.search(" ".join(FACTS[1]), user))
memory.delete(" ".join(FACTS[2]), user)
report("again", start().get_all(user))
memory.delete_all(user)
report("cleared", memory.get_all(user))
