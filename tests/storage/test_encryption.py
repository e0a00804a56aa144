"""Nothing that users wrote is in an encrypted directory, and its files are as documented."""

import contextlib
import os
import struct
import subprocess

import lmdb
import zstandard
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.ciphers.algorithms import AES
from cryptography.hazmat.primitives.cmac import CMAC

from tests.harness import BIN_DIR, Server, clean_environment

WORDS = ["Xlabel7", "Xtype77", "Xkey777", "Xvalue7", "Xspace7", "Xuser77", "Xindex7"]
NUMBER = 0x1122334455667788
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
BITMAP = struct.pack("<II", 12346, 1)  # How a Roaring bitmap of one chunk begins.


def fill(directory, *flags):
    """Leaves the known text in every kind of file, and returns the files' contents by name."""
    directory.mkdir()
    label, kind, key, value, space, user, index = WORDS
    (directory / "n.csv").write_text(f"{key}:ID({space}),n:long\n{value},{NUMBER}\n")
    (directory / "r.csv").write_text(f":START_ID({space}),:END_ID({space})\n{value},{value}\n")
    (directory / "password").write_text("a long enough password")
    with Server(*flags, data_dir=directory / "data") as server:

        def nexus(*words):
            command = [BIN_DIR / "nexus", f"--server={server.address}", *words]
            subprocess.run(command, cwd=directory, env=clean_environment(), check=True)

        create = ["node", "create", f"--label={label}", f'--props={{"{key}": "{value}"}}']
        nexus("import", f"--nodes={label}=n.csv", f"--relationships={kind}=r.csv")
        nexus("query", f"CREATE INDEX {index} FOR (n:{label}) ON (n.{key})")
        nexus("compact")
        nexus("backup", "data/full")
        nexus(*create)
        nexus("checkpoint")
        nexus(*create)
        nexus("backup", "data/increment", "--since=data/full")
        nexus("user", "create", user, "--role=admin", "--new-password-file=password")
        server.kill()
    files = (path for path in server.data_dir.rglob("*") if path.is_file())
    return {str(path.relative_to(server.data_dir)): path.read_bytes() for path in files}


def readable(data):
    """The bytes, and what any zstd frame within them holds."""
    parts, at = [data], -1
    while (at := data.find(ZSTD_MAGIC, at + 1)) >= 0:
        with contextlib.suppress(zstandard.ZstdError):
            parts.append(zstandard.ZstdDecompressor().decompressobj().decompress(data[at:]))
    return b"".join(parts)


def leaks(files):
    known = [*(word.encode() for word in WORDS), struct.pack("<Q", NUMBER), BITMAP, b"NEXUSIDX"]
    return {name for name, data in files.items() if any(text in readable(data) for text in known)}


def unseal(key, sealed, context):
    derived = b""
    for half in (1, 2):
        mac = CMAC(AES(key))
        mac.update(bytes([0, half, ord("X"), 0]) + sealed[:12])
        derived += mac.finalize()
    return AESGCM(derived).decrypt(sealed[12:24], sealed[24:], context)


def test_the_search_finds_the_text_in_every_kind_of_plain_file(tmp_path):
    files = fill(tmp_path / "plain")
    assert WORDS[3].encode() in files["indexes/range.trees"]
    kinds = {name.split("/")[0] for name in leaks(files)}
    assert kinds == {
        *("catalog.mdb", "props.store", "strings.store", "indexes", "checkpoints"),
        *("wal", "wal.log", "databases", "full", "increment"),
    }


def test_an_encrypted_directory_has_none_of_it_and_opens_as_documented(tmp_path):
    key = os.urandom(32)
    (tmp_path / "key").write_text(key.hex())
    files = fill(tmp_path / "encrypted", f"--encryption-key-file={tmp_path / 'key'}")
    assert leaks(files) == set()

    value = WORDS[3].encode()
    data_key = unseal(key, files["encryption.key"][16:88], b"key")
    assert not any(secret in data for secret in (key, data_key) for data in files.values())
    page = unseal(data_key, files["strings.store"][:8232], b"page" + struct.pack("<BQ", 3, 0))
    assert value in page
    label_file = "indexes/label_0.bitmap"
    assert unseal(data_key, files[label_file], label_file.encode()).startswith(BITMAP)

    log = files["wal.log"]
    (size,) = struct.unpack_from("<Q", log, 64 + 8)
    assert value in unseal(
        data_key, log[112 : 112 + size], b"frame" + log[40:48] + struct.pack("<Q", 64)
    )

    checkpoint = files["checkpoints/epoch_4.ckpt"]
    (size,) = struct.unpack_from("<Q", checkpoint, 48)
    dump = unseal(data_key, checkpoint[56 : 56 + size], b"checkpoint" + struct.pack("<QQ", 4, 48))
    path = str(tmp_path / "encrypted/data/catalog.mdb")
    with lmdb.open(path, subdir=False, readonly=True, lock=False, max_dbs=2) as catalog:
        table = catalog.open_db(b"encrypted", create=False)
        with catalog.begin(table) as transaction:
            assert unseal(data_key, transaction.get(b"tables"), b"catalog") == zstandard.decompress(
                dump
            )

    backup = files["increment"]
    (size,) = struct.unpack_from("<Q", backup, 136)
    backup_key = unseal(key, backup[56:128], b"key")
    block = unseal(backup_key, backup[152 : 152 + size], b"backup" + backup[:136] + bytes(8))
    assert value in zstandard.decompress(block)
