"""WordNet's glosses, from Debian's wordnet-base, and their embeddings."""

import os
from pathlib import Path

import numpy as np

WORDNET = Path("/usr/share/wordnet")
MODEL = "Xenova/all-MiniLM-L6-v2"  # The ONNX export of sentence-transformers/all-MiniLM-L6-v2.
BATCH = 64


def read_glosses() -> list[str]:
    glosses = []
    for part in ("noun", "verb", "adj", "adv"):
        lines = (WORDNET / f"data.{part}").read_text().splitlines()
        glosses += [line.partition(" | ")[2].strip() for line in lines if not line.startswith(" ")]
    return glosses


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
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
