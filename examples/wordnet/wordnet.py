"""Princeton's WordNet, from Debian's wordnet-base, with embeddings of its glosses.

wordnet.py files FOLDER [TOPIC...]    writes files for `nexus import @FOLDER/import.args`
wordnet.py ask TEXT                   prints the parameters `text` and `vector` as JSON
"""

import argparse
import csv
import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

WORDNET = Path("/usr/share/wordnet")
MODEL = "Xenova/all-MiniLM-L6-v2"  # The ONNX export of sentence-transformers/all-MiniLM-L6-v2.
BATCH = 64
# Some of WordNet's lexicographer files, by their numbers.
TOPICS = {"animal": 5, "artifact": 6, "body": 8, "food": 13, "person": 18, "plant": 20}


@dataclass(frozen=True)
class Synset:
    key: str
    topic: int
    words: list[str]
    gloss: str
    broader: list[str]


def read_synsets() -> Iterator[Synset]:
    for part in ("noun", "verb", "adj", "adv"):
        for line in (WORDNET / f"data.{part}").read_text().splitlines():
            if line.startswith(" "):
                continue
            head, _, gloss = line.partition(" | ")
            offset, topic, _, count, *rest = head.split()
            words = [word.replace("_", " ") for word in rest[: 2 * int(count, 16) : 2]]
            broader = [f"{part}{other}" for other in re.findall(r" @i? (\d{8})", head)]
            yield Synset(f"{part}{offset}", int(topic), words, gloss.strip(), broader)


def embed(texts: list[str]) -> np.ndarray:
    """The mean of each text's token vectors, scaled to length 1, as sentence-transformers does."""
    os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from tokenizers import Tokenizer

    onnxruntime.disable_telemetry_events()
    tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    model = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"))
    tokenizer.padding = None
    tokens = [encoding.ids for encoding in tokenizer.compile().encode_batch(texts)]

    # Texts of one length go together, so that none needs padding.
    by_length: dict[int, list[int]] = {}
    for row, ids in enumerate(tokens):
        by_length.setdefault(len(ids), []).append(row)
    vectors = np.empty((len(texts), 384), np.float32)
    for rows in by_length.values():
        for first in range(0, len(rows), BATCH):
            batch = rows[first : first + BATCH]
            ids = np.array([tokens[row] for row in batch], np.int64)
            inputs = {
                "input_ids": ids,
                "attention_mask": np.ones_like(ids),
                "token_type_ids": np.zeros_like(ids),
            }
            vectors[batch] = model.run(None, inputs)[0].mean(axis=1)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors


def write_files(folder: Path, topics: list[str]) -> None:
    wanted = [TOPICS[topic] for topic in topics]
    synsets = [synset for synset in read_synsets() if not wanted or synset.topic in wanted]
    keys = {synset.key for synset in synsets}
    vectors = embed([synset.gloss for synset in synsets])
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "synsets.csv").open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow([":ID", "name", "words:string[]", "gloss", "embedding:vector"])
        for synset, vector in zip(synsets, vectors, strict=True):
            numbers = ";".join(f"{number:.5f}" for number in vector)
            rows.writerow(
                [synset.key, synset.words[0], ";".join(synset.words), synset.gloss, numbers]
            )
    links = [f"{one.key},{other}\n" for one in synsets for other in one.broader if other in keys]
    (folder / "is_a.csv").write_text("".join([":START_ID,:END_ID\n", *links]))
    (folder / "import.args").write_text(
        "--nodes=Synset=synsets.csv\n--relationships=IS_A=is_a.csv\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("command", choices=["files", "ask"])
    parser.add_argument("subject", help="the folder, or the text")
    parser.add_argument(
        "topics", nargs="*", help=f"of {', '.join(TOPICS)}; by default, all there is"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.topics) - TOPICS.keys():
        parser.error(f"{min(unknown)!r} is no topic. These are: {', '.join(TOPICS)}.")
    if arguments.command == "files":
        write_files(Path(arguments.subject), arguments.topics)
    else:
        [vector] = embed([arguments.subject])
        print(json.dumps({"text": arguments.subject, "vector": vector.tolist()}))


if __name__ == "__main__":
    main()
