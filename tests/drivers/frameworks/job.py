"""What the jobs share. Each runs in an environment of its own, and reports what it found."""

import json
import math
import random
import sys

URI, REPORT_PATH = sys.argv[1:]
USER, PASSWORD = "neo4j", "any"
DIMENSIONS = 32
FACTS = [
    ("Ada", "KNOWS", "Charles"),
    ("Charles", "BUILT", "Engine"),
    ("Ada", "DESCRIBED", "Engine"),
    ("Mary", "TAUGHT", "Ada"),
]
NAMES = sorted({name for start, _, end in FACTS for name in (start, end)})

_findings = {}


def embed(text):
    """Stands in for a model: texts that share words are near each other."""
    vector = [0.0] * DIMENSIONS
    for word in text.lower().split() or [""]:
        generator = random.Random(word)
        vector = [number + generator.gauss() for number in vector]
    length = math.hypot(*vector)
    return [number / length for number in vector]


def _comparable(value):
    if isinstance(value, dict):
        return {str(key): _comparable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set):
        items = map(_comparable, value)
        return list(items) if isinstance(value, tuple) else sorted(items, key=_text_of)
    if isinstance(value, float):
        return round(value, 2)
    return value if isinstance(value, str | int | None) else str(value)


def _text_of(value):
    return json.dumps(value, sort_keys=True)


def report(step, value):
    """The order of a tuple counts, and that of a list does not."""
    _findings[step] = _comparable(value)
    with open(REPORT_PATH, "w") as file:
        file.write(_text_of(_findings))
