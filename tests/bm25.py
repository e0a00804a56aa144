"""BM25 as Lucene's documentation gives it, in the plainest way."""

import math
from collections import Counter, defaultdict


class Bm25:
    def __init__(self, documents: list[list[str]]) -> None:
        self.lengths = [len(words) for words in documents]
        self.count = sum(length > 0 for length in self.lengths)
        self.average = sum(self.lengths) / self.count
        self.frequencies: dict[str, dict[int, int]] = defaultdict(dict)
        for number, words in enumerate(documents):
            for word, frequency in Counter(words).items():
                self.frequencies[word][number] = frequency

    def scores(self, words: list[str]) -> dict[int, float]:
        scores: dict[int, float] = defaultdict(float)
        for word in words:
            having = self.frequencies[word]
            rarity = math.log(1 + (self.count - len(having) + 0.5) / (len(having) + 0.5))
            for number, frequency in having.items():
                norm = 1.2 * (0.25 + 0.75 * self.lengths[number] / self.average)
                scores[number] += rarity * frequency / (frequency + norm)
        return scores

    def agrees(self, words: list[str], k: int, hits: list[tuple[int, float]]) -> bool:
        """Whether these are the best k, to nine digits."""
        scores = self.scores(words)
        best = sorted(scores.values(), reverse=True)[:k]
        return len(dict(hits)) == len(best) and all(
            math.isclose(score, due) and math.isclose(score, scores[number])
            for (number, score), due in zip(hits, best, strict=True)
        )
