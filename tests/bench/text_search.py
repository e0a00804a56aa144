"""BM25 on WordNet's glosses, beside tantivy and a plain implementation."""

import json
import random
import re
import statistics
import subprocess
from pathlib import Path

from examples.wordnet.wordnet import read_synsets
from tests.bench.results import Result
from tests.bm25 import Bm25
from tests.harness import BIN_DIR, ROOT

TANTIVY = ROOT / "build/bench/tantivy/release/tantivy-peer"
QUERIES = 2_000
CHECKED = 200
ROUNDS = 5
# Unicode's words, for ASCII in lower case.
WORD = re.compile(r"\w+(?:(?:(?<=[a-z])[.'](?=[a-z])|(?<=\d)[.,;'](?=\d))\w+)*")

Hits = list[tuple[int, float]]


def start(*command: object) -> subprocess.Popen[str]:
    words = list(map(str, command))
    return subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def ask(engine: subprocess.Popen[str], queries: Path) -> tuple[float, list[Hits]]:
    print(queries, file=engine.stdin, flush=True)
    return json.loads(engine.stdout.readline())


def draw_queries(documents: list[list[str]]) -> dict[str, list[list[str]]]:
    """Words come as often as in the glosses. Both engines part these alike."""
    chance = random.Random(1)
    plain = [words for words in documents if len(words) >= 3 and all(map(str.isalpha, words))]
    return {
        "one word": [chance.sample(words, 1) for words in chance.sample(plain, QUERIES)],
        "three words": [chance.sample(words, 3) for words in chance.sample(plain, QUERIES)],
        "a whole gloss": chance.sample(plain, QUERIES),
    }


def bench_text(scratch: Path) -> list[Result]:
    scratch.mkdir(parents=True, exist_ok=True)
    glosses = [synset.gloss for synset in read_synsets()]
    corpus, listed = scratch / "glosses.txt", scratch / "queries.txt"
    corpus.write_text("\n".join(glosses))
    documents = [WORD.findall(gloss.lower()) for gloss in glosses]
    reference = Bm25(documents)
    results = []
    with (
        start(BIN_DIR / "nexus_text_bench", scratch / "glosses", corpus) as nexus,
        start(TANTIVY, corpus) as tantivy,
    ):
        for kind, queries in draw_queries(documents).items():
            listed.write_text("\n".join(map(" ".join, queries)))
            ask(nexus, listed), ask(tantivy, listed)  # To warm up.
            ours, theirs = zip(
                *((ask(nexus, listed), ask(tantivy, listed)) for _ in range(ROUNDS)), strict=True
            )
            for words, hits in zip(queries[:CHECKED], ours[0][1], strict=False):
                assert reference.agrees(words, 10, hits), f"The scores for {words} are wrong."
            shared = sum(
                len(dict(a).keys() & dict(b).keys())
                for a, b in zip(ours[0][1], theirs[0][1], strict=True)
            )
            assert shared > 0.9 * sum(map(len, ours[0][1])), "The engines find different glosses."
            rate, peer = (
                QUERIES / statistics.median(r[0] for r in runs) for runs in (ours, theirs)
            )
            results.append(
                Result(f"BM25 top 10, {kind}", "tantivy", rate, peer, "queries/s", rate / peer, 1)
            )
    return results
