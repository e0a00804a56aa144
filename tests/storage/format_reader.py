"""Reads a data directory by docs/storage-format.md alone, and checks every checksum on the way."""

import io
import struct
from dataclasses import dataclass, field
from pathlib import Path

import lmdb
import zstandard
from crc32c import crc32c
from xxhash import xxh3_64_intdigest as xxh3

NONE = 2**64 - 1
BODY = 8176
STORES = ["nodes.store", "rels.store", "props.store", "strings.store"]


@dataclass
class Graph:
    """Nodes are (labels, properties); relationships are (type, start, end, properties).

    Indexes and constraints are by name, as `read_definition` gives them.
    """

    epoch: int = 0
    nodes: dict = field(default_factory=dict)
    relationships: dict = field(default_factory=dict)
    indexes: dict = field(default_factory=dict)
    constraints: dict = field(default_factory=dict)
    names: tuple = field(default_factory=lambda: ([], [], []), compare=False)


class Cursor(io.BytesIO):
    def more(self):
        return self.tell() < len(self.getbuffer())

    def fixed(self, layout):
        return struct.unpack("<" + layout, self.read(struct.calcsize("<" + layout)))

    def byte(self):
        return self.read(1)[0]

    def varint(self):
        low = self.byte()
        return low if low < 128 else low - 128 + (self.varint() << 7)

    def zigzags(self, count):
        return tuple((n >> 1) ^ -(n & 1) for n in [self.varint() for _ in range(count)])

    def text(self):
        return self.read(self.varint())

    def many(self, read):
        return [read() for _ in range(self.varint())]

    def maybe(self, read):
        return [read()] if self.byte() else []

    def value(self):
        return self.payload(self.byte())

    def payload(self, kind):
        """A value is its type byte and its fields."""
        read = {
            0x00: lambda: None,
            0x01: lambda: self.byte() == 1,
            0x02: lambda: self.zigzags(1)[0],
            0x03: lambda: self.fixed("d")[0],
            0x04: lambda: self.text().decode(),
            0x05: self.text,
            0x06: self.varint,
            0x07: lambda: self.many(self.value),
            0x08: lambda: dict(self.many(lambda: (self.text().decode(), self.value()))),
            0x09: lambda: self.fixed(f"{self.varint()}f"),
            0x0A: lambda: self.zigzags(1)[0],
            0x0B: lambda: self.zigzags(1)[0],
            0x0C: lambda: self.zigzags(2),
            0x0D: lambda: self.zigzags(2),
            0x0E: lambda: (*self.zigzags(3), self.text().decode()),
            0x0F: lambda: self.zigzags(4),
            0x10: lambda: (self.varint(), *self.fixed(f"{self.byte()}d")),
        }
        return kind, read[kind]()


def decompress(frames):
    return zstandard.ZstdDecompressor().stream_reader(frames, read_across_frames=True).read()


def dump_tables(tables):
    def varint(n):
        return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + varint(n >> 7)

    dump = b""
    for name, table in sorted(tables.items()):
        dump += varint(len(name)) + name.encode() + varint(len(table))
        dump += b"".join(varint(len(t)) + t for entry in sorted(table.items()) for t in entry)
    return dump


def read_catalog(directory):
    path = str(directory / "catalog.mdb")
    with lmdb.open(path, subdir=False, readonly=True, lock=False, max_dbs=64) as environment:
        with environment.begin() as transaction:
            names = [name for name, _ in transaction.cursor()]
        tables = {}
        for name in names:
            with environment.begin(environment.open_db(name, create=False)) as transaction:
                tables[name.decode()] = dict(transaction.cursor())
    unsummed = {key: value for key, value in tables["metadata"].items() if key != b"checksum"}
    checksum = xxh3(dump_tables(tables | {"metadata": unsummed}))
    assert tables["metadata"][b"checksum"] == struct.pack("<Q", checksum)
    return tables


def label_bitmap(directory, label):
    """None for a label that shares a file and has no nodes."""
    if label < 64:
        return (directory / f"indexes/label_{label}.bitmap").read_bytes()
    cursor = Cursor((directory / f"indexes/labels_{label // 256}.bitmaps").read_bytes())
    while cursor.more():
        found, bitmap = cursor.varint(), cursor.text()
        if found == label:
            return bitmap
    return None


def read_checkpoint(path):
    """Returns its epoch, its table dump, and its pages by file number and page number."""
    data = path.read_bytes()
    cursor = Cursor(data)
    magic, version, _, _, epoch, checksum = cursor.fixed("8sII16sQQ")
    assert (magic, version, checksum) == (b"NEXUSCKP", 2, xxh3(data[:40]))
    blocks = []
    while size := cursor.fixed("Q")[0]:
        blocks.append(decompress(cursor.read(size)))
    pages = {}
    for block in blocks[1:]:
        for at in range(1, len(block), 8192):
            pages[block[0], struct.unpack_from("<Q", block, at)[0]] = block[at : at + 8192]
    return epoch, blocks[0], pages


def read_definition(cursor, names, is_index):
    """Returns its name and (id, kind, entity, label or type, keys, the fields of its own)."""
    number, name = cursor.varint(), cursor.text().decode()
    kind, entity = cursor.fixed("BB")
    scope = names[entity][cursor.varint()]
    keys = [names[2][key] for key in cursor.many(cursor.varint)]
    rest = cursor.byte() if is_index else (cursor.varint(), cursor.varint())
    if is_index and kind == 1:
        rest = cursor.byte(), cursor.varint(), cursor.varint(), cursor.varint()
    return name, (number, kind, entity, scope, keys, rest)


class Stores:
    def __init__(self, directory: Path):
        self.tables = read_catalog(directory)
        metadata = self.tables["metadata"]
        assert metadata[b"version"] == b"2.0.0"
        self.epoch = int.from_bytes(metadata[b"epoch"], "little")
        self.names = tuple(
            [name.decode() for name in self.tables[f"{kind}_id_to_name"].values()]
            for kind in ("label", "type", "key")
        )
        self.nodes, self.rels, self.props, self.strings = (
            self._logical_bytes(directory / name, metadata, per_page)
            for name, per_page in zip(STORES, (255 * 32, 170 * 48, BODY, BODY), strict=True)
        )

    @staticmethod
    def _logical_bytes(path, metadata, per_page):
        used = int.from_bytes(metadata[f"used_bytes:{path.name}".encode()], "little")
        data = path.read_bytes()
        assert len(data) >= 2**20 and len(data).bit_count() == 1
        bodies = []
        for page in range(-(-used // per_page)):
            body = data[page * 8192 + 16 : (page + 1) * 8192]
            header = struct.unpack_from("<QIHH", data, page * 8192)
            assert header == (page, xxh3(body) % 2**32, 0, 0)
            bodies.append(body[:per_page])
        return b"".join(bodies)[:used]

    def string(self, offset):
        assert offset % 8 == 0
        cursor = Cursor(self.strings)
        cursor.seek(offset)
        data = cursor.text()
        assert cursor.fixed("I")[0] == crc32c(data)
        return data

    def property_records(self, offset):
        """Yields key id, type, flags and the value field."""
        while offset != NONE:
            key, kind, flags = struct.unpack_from("<IBB", self.props, offset)
            size = 24 if kind else 16
            assert offset % BODY + size <= BODY
            yield key, kind, flags, self.props[offset + 8 : offset + size - 8]
            (offset,) = struct.unpack_from("<Q", self.props, offset + size - 8)

    def properties(self, offset):
        return {key: self._value(*rest) for key, *rest in self.property_records(offset)}

    def _value(self, kind, flags, field):
        inline = {0x01: "?7x", 0x02: "q", 0x03: "d", 0x06: "Q", 0x0A: "q", 0x0B: "q"}
        if kind == 0:
            return kind, None
        if kind in inline:
            return kind, struct.unpack("<" + inline[kind], field)[0]
        data = self.string(int.from_bytes(field, "little"))
        data = decompress(data) if flags & 1 else data
        if kind == 0x09:
            return kind, struct.unpack(f"<{len(data) // 4}f", data)
        if kind in (0x04, 0x05):
            return kind, data.decode() if kind == 0x04 else data
        return Cursor(data).payload(kind)

    def chain(self, node):
        """The ids of the node's live relationships."""
        ids = []
        (pointer,) = struct.unpack_from("<Q", self.nodes, node * 32 + 8)
        while pointer != NONE:
            start, _, _, flags, by_start, by_end = struct.unpack_from("<QQIIQQ", self.rels, pointer)
            ids += [] if flags & 1 else [pointer // 48]
            pointer = by_start if start == node else by_end
        return ids

    def graph(self):
        graph = Graph(self.epoch, names=tuple(map(list, self.names)))
        labels, types, keys = self.names
        for node, (bits, _, head, flags, _) in enumerate(struct.iter_unpack("<QQQII", self.nodes)):
            if not flags & 1:
                properties = self.properties(head)
                ids = [i for i in range(64) if bits >> i & 1]
                ids += [i for _, i in properties.pop(0xFFFFFFFF)[1]] if flags & 4 else []
                named = {keys[key]: value for key, value in properties.items()}
                graph.nodes[node] = ({labels[i] for i in ids}, named)
        for rel, record in enumerate(struct.iter_unpack("<QQIIQQQ", self.rels)):
            start, end, type_id, flags, _, _, head = record
            if not flags & 1:
                named = {keys[key]: value for key, value in self.properties(head).items()}
                graph.relationships[rel] = (types[type_id], start, end, named)
        for table, found in (("indexes", graph.indexes), ("constraints", graph.constraints)):
            for key, value in self.tables.get(f"schema_{table}", {}).items():
                name, found[name] = read_definition(Cursor(value), self.names, table == "indexes")
                assert found[name][0] == int.from_bytes(key, "big")
        return graph


def replay(log: bytes, graph: Graph):
    """Applies the log's later commits, checking what each change says was there before."""
    magic, version, _, database, _, salt, _, checksum = struct.unpack_from("<8sII16sQQQQ", log)
    assert (magic, version, checksum) == (b"NEXUSWAL", 2, xxh3(log[:56]))
    at = 64
    while log[at : at + 4] == b"NXWF":
        size, owner, payload_sum, header_sum = struct.unpack_from("<Q16sQQ", log, at + 8)
        payload = log[at + 48 : at + 48 + size]
        assert header_sum == xxh3(log[at : at + 40], (salt + at) % 2**64)
        assert (owner, payload_sum) == (database, xxh3(payload))
        commits = Cursor(payload)
        while commits.more():
            epoch, _, changes_size = commits.fixed("QqQ")
            changes = Cursor(commits.read(changes_size))
            if epoch > graph.epoch:
                assert epoch == graph.epoch + 1
                graph.epoch = epoch
                while changes.more():
                    apply_change(changes, graph)
        at += 48 + size + -size % 8
    assert not log[at:].strip(b"\0")


def apply_schema_change(tag, cursor, graph):
    name, definition = read_definition(cursor, graph.names, is_index=tag < 13)
    number, kind, *target, _ = definition
    if tag == 11:
        graph.indexes[name] = definition
    elif tag == 12:
        assert graph.indexes.pop(name) == definition
    elif tag == 13:
        graph.constraints[name] = definition
        if kind in (0, 2):
            graph.indexes[name] = (number + 1, 0, *target, 1)
    else:
        assert graph.constraints.pop(name) == definition
        graph.indexes.pop(name, None)


def apply_change(cursor, graph):
    label_names, types, keys = graph.names

    def labels():
        return {label_names[i] for i in cursor.many(cursor.varint)}

    def properties():
        return dict(cursor.many(lambda: (keys[cursor.varint()], cursor.value())))

    def link():
        return types[cursor.varint()], cursor.varint(), cursor.varint()

    def set_property(target):
        key = keys[cursor.varint()]
        assert cursor.maybe(cursor.value) == ([target.pop(key)] if key in target else [])
        target.update((key, value) for value in cursor.maybe(cursor.value))

    tag = cursor.byte()
    if tag == 1:
        names = graph.names[cursor.byte()]
        assert cursor.varint() == len(names)
        names.append(cursor.text().decode())
        return
    if tag == 15:
        assert cursor.byte() <= 2
        return
    if tag == 2:
        cursor.text()
        cursor.maybe(cursor.text)
        return
    if 11 <= tag <= 14:
        apply_schema_change(tag, cursor, graph)
        return
    subject = cursor.varint()
    if tag == 3:
        graph.nodes[subject] = (labels(), properties())
    elif tag == 4:
        assert graph.nodes.pop(subject) == (labels(), properties())
    elif tag == 5:
        graph.relationships[subject] = (*link(), properties())
    elif tag == 6:
        assert graph.relationships.pop(subject) == (*link(), properties())
    elif tag in (7, 8):
        after, label = labels(), label_names[cursor.varint()]
        held = graph.nodes[subject][0]
        (held.add if tag == 7 else held.remove)(label)
        assert held == after
    elif tag == 9:
        assert labels() == graph.nodes[subject][0]
        set_property(graph.nodes[subject][1])
    else:
        assert (tag, link()) == (10, graph.relationships[subject][:3])
        set_property(graph.relationships[subject][3])
