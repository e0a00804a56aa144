"""Every valid form of each compression is read, by everything that reads users' files."""

import bz2
import gzip
import io
import lzma
import struct

import numpy as np
import pytest
import zstandard

from tests.harness import Server


def long_zstd(data, window_log):
    """From a pipe, zstd does not know the size, and so asks for the whole window."""
    frame = bytearray(zstandard.ZstdCompressor(write_content_size=False).compress(data))
    frame[5] = (window_log - 10) << 3
    return bytes(frame)


def pzstd(data):
    frame = zstandard.compress(data)
    return struct.pack("<III", 0x184D2A50, 4, len(frame)) + frame


def bgzip(data):
    member = gzip.compress(data)
    extra = struct.pack("<H2sHH", 6, b"BC", 2, len(member) + 7)
    return member[:3] + b"\x04" + member[4:10] + extra + member[10:]


def in_parts(compress, between=b""):
    return lambda data: between.join(map(compress, (b"", data[:7], b"", data[7:], b"")))


FORMS = {
    "zstd --long=28": lambda data: long_zstd(data, 28),
    "zstd --long=31": lambda data: long_zstd(data, 31),
    "pzstd": in_parts(pzstd),
    "bgzip": in_parts(bgzip),
    **{f"bzip2 -{n}": lambda data, n=n: bz2.compress(data, n) for n in (1, 5, 9)},
    "pbzip2": in_parts(bz2.compress),
    "xz -0": lambda data: lzma.compress(data, preset=0),
    "xz, joined and padded": in_parts(lzma.compress, bytes(4)),
}
ROWS = 30_000
TABLE = b"n\n" + b"".join(b"%d\n" % n for n in range(ROWS))


@pytest.mark.parametrize("form", FORMS)
def test_each_reader_takes_it(nexus, form):
    compress = FORMS[form]
    array = io.BytesIO()
    np.save(array, np.ones((3, 2), np.float32))
    nexus.write("table", compress(TABLE))
    nexus.write("vectors", compress(array.getvalue()))
    assert nexus.json("import", "--nodes=A=table")["nodes"] == ROWS
    nexus.run("vector", "import", "vectors", "--label=V", "--property=v")
    assert nexus.rows("MATCH (v:V) RETURN count(v)") == [[3]]
    assert nexus.json("record", "load", "T", "-", stdin=compress(b'{"id": "a"}\n'))["loaded"] == 1
    with Server(f"--load-csv-dir={nexus.directory}") as nexus.server:
        total = "LOAD CSV WITH HEADERS FROM 'file:///table' AS row RETURN sum(toInteger(row.n))"
        assert nexus.rows(total) == [[sum(range(ROWS))]]


@pytest.mark.parametrize(("name", "compress"), [("bzip2", bz2.compress), ("xz", lzma.compress)])
def test_a_file_that_is_cut_or_damaged_imports_nothing(nexus, name, compress):
    whole = compress(TABLE)
    for content, cause in [
        (whole[:-1], "cut short"),
        (whole[:20], "cut short"),
        (whole[:-3] + bytes([whole[-3] ^ 1]) + whole[-2:], "damaged"),
        (whole + b"something else", "damaged"),
    ]:
        nexus.write("table", content)
        assert f"the {name} data is {cause}" in nexus.fails("import", "--nodes=A=table")
    assert nexus.properties() == []


def test_text_that_begins_like_bzip2_is_text(nexus):
    nexus.write("table", "BZh1,other\n1,2\n")
    assert nexus.json("import", "--nodes=A=table")["nodes"] == 1
