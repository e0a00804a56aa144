#include "storage/index/hnsw/file.h"

#include <algorithm>

#include "base/checksum.h"
#include "storage/file/sections.h"

namespace nexus::hnsw {
namespace {

struct Trailer {
  uint32_t graph = 0;
  uint32_t vectors = 0;
  uint32_t mapping = 0;
  uint32_t tombstones = 0;
};

struct MappingPair {
  uint64_t id = 0;
  uint64_t place = 0;
  auto operator<=>(const MappingPair&) const = default;
};

template <typename T>
std::string_view BytesOfAll(std::span<const T> items) {
  return {reinterpret_cast<const char*>(items.data()), items.size_bytes()};
}

template <typename T>
void ReadAll(SectionReader& in, std::vector<T>& items) {
  in.Read({reinterpret_cast<char*>(items.data()), items.size() * sizeof(T)});
}

uint32_t ChecksumOf(const FileHeader& header) {
  return Crc32c(BytesOf(header).substr(0, offsetof(FileHeader, checksum)));
}

uint64_t ChecksumOf(const FileHeader& header, const Trailer& trailer) {
  return Xxh3(std::string(BytesOf(header)).append(BytesOf(trailer)));
}

uint64_t BodyBytes(const FileHeader& header) {
  return header.graph_bytes +
         header.count * (header.dimensions * sizeof(float) + sizeof(MappingPair)) +
         DivideRoundingUp(header.count, 8);
}

BodyPlace PlaceOfBody(const FileHeader& header) {
  return {sizeof(FileHeader), header.seed + Raw(header.epoch)};
}

uint64_t TrailerOffset(const FileHeader& header, const Cipher& cipher) {
  return sizeof(FileHeader) + StoredBytes(BodyBytes(header), cipher);
}

// Free slots are left out, so an entry's place in the file may be less than its slot.
void WriteGraph(SectionWriter& out, const Contents& contents, std::span<const Slot> slots) {
  const Graph& graph = *contents.graph;
  std::vector<Slot> places(graph.slot_count(), kNoSlot);
  for (Slot place = 0; place < slots.size(); ++place) places[slots[place]] = place;
  out.Write(BytesOf(contents.sample_size));
  out.Write(BytesOfAll(graph.quantizer().centre()));
  out.Write(BytesOf(graph.top() == kNoSlot ? kNoSlot : places[graph.top()]));
  std::vector<uint8_t> levels;
  for (const Slot slot : slots) levels.push_back(static_cast<uint8_t>(graph.level(slot)));
  out.Write(BytesOfAll<uint8_t>(levels));
  std::vector<Slot> list;
  for (const Slot slot : slots) {
    for (uint32_t layer = 0; layer <= graph.level(slot); ++layer) {
      list.assign(1, 0);
      ForEachLink(graph.links(slot, layer), [&](Slot link) { list.push_back(places[link]); });
      list.front() = static_cast<uint32_t>(list.size() - 1);
      out.Write(BytesOfAll<Slot>(list));
    }
  }
}

void WriteVectors(SectionWriter& out, const Graph& graph, std::span<const Slot> slots,
                  StoredVectors stored) {
  std::vector<float> decoded(graph.quantizer().dimensions());
  for (const Slot slot : slots) {
    const Entry& entry = graph.entry(slot);
    if (!entry.is_live()) graph.quantizer().Decode(entry.scale, entry.codes(), decoded);
    const std::span<const float> vector = entry.is_live() ? stored.Read(entry.id) : decoded;
    if (vector.empty()) {
      throw Error(ErrorCode::kInternal, "A vector index lists {}, which has no vector.", entry.id);
    }
    out.Write(BytesOfAll(vector));
  }
}

Contents ReadGraph(SectionReader& in, const FileHeader& header) {
  Contents contents{.seed = header.seed, .sample_size = in.Fixed<uint64_t>()};
  std::vector<float> centre(header.dimensions);
  ReadAll(in, centre);
  contents.graph = std::make_shared<Graph>(Quantizer(header.metric, centre), uint32_t{header.m},
                                           2 * header.count);
  Graph& graph = *contents.graph;
  const auto top = in.Fixed<Slot>();
  if (header.count == 0 ? top != kNoSlot : top >= header.count) in.Fail("its graph has no top");
  graph.set_top(top);
  std::vector<uint8_t> levels(header.count);
  ReadAll(in, levels);
  for (const uint8_t level : levels) {
    if (level > kMaxLevel || graph.level(graph.AddSlot(level)) != level) {
      in.Fail("its graph has too many layers");
    }
  }
  std::vector<Slot> list;
  for (Slot slot = 0; slot < levels.size(); ++slot) {
    for (uint32_t layer = 0; layer <= levels[slot]; ++layer) {
      const Links links = graph.links(slot, layer);
      const auto count = in.Fixed<uint32_t>();
      if (count > links.size()) in.Fail("a list of links is too long");
      list.resize(count);
      ReadAll(in, list);
      for (const Slot link : list) {
        if (link >= levels.size() || levels[link] < layer) in.Fail("a link leads nowhere");
      }
      SetLinks(links, list);
    }
  }
  return contents;
}

void ReadVectors(SectionReader& in, Graph& graph) {
  std::vector<float> vector(graph.quantizer().dimensions());
  Query room;
  for (Slot slot = 0; slot < graph.slot_count(); ++slot) {
    ReadAll(in, vector);
    Entry& entry = graph.entry(slot);
    entry.scale = graph.quantizer().Encode(vector, entry.codes(), room);
  }
}

void ReadMapping(SectionReader& in, Graph& graph) {
  std::vector<MappingPair> pairs(graph.slot_count());
  ReadAll(in, pairs);
  for (const auto& [id, place] : pairs) {
    if (place >= pairs.size() || !graph.entry(static_cast<Slot>(place)).is_free()) {
      in.Fail("its mapping does not list each entry once");
    }
    Entry& entry = graph.entry(static_cast<Slot>(place));
    entry.id = id;
    entry.born = 0;
  }
}

std::pair<FileHeader, Trailer> ReadEnds(const File& file, const Cipher& cipher, uint64_t checksum,
                                        std::string_view source) {
  const Decoder in({}, source);
  FileHeader header;
  if (file.Read(0, WritableBytesOf(header)) < sizeof(header) ||
      header.magic != FileHeader().magic || header.checksum != ChecksumOf(header)) {
    in.Fail("its header is not valid");
  }
  if (header.version != kFileVersion) in.Fail("it is of another version");
  Trailer trailer;
  if (header.count > kMaxSlots || header.dimensions > VectorOptions::kMaxDimensions ||
      header.m == 0 || header.m > VectorOptions::kMaxM || header.metric > Metric::kDotProduct ||
      header.graph_bytes > file.Size() ||
      file.Size() != TrailerOffset(header, cipher) + sizeof(trailer)) {
    in.Fail("its size is not what its header says");
  }
  file.Read(TrailerOffset(header, cipher), WritableBytesOf(trailer));
  if (ChecksumOf(header, trailer) != checksum) in.Fail("it is not the file that the catalog names");
  return {header, trailer};
}

}  // namespace

uint64_t WriteFile(File& file, const Cipher& cipher, const Contents& contents,
                   const IndexedState& state, const IndexDefinition& definition,
                   const Pause& pause) {
  const Graph& graph = *contents.graph;
  std::vector<Slot> slots;
  for (Slot slot = 0; slot < graph.slot_count(); ++slot) {
    if (!graph.entry(slot).is_free()) slots.push_back(slot);
  }
  FileHeader header{.dimensions = static_cast<uint32_t>(graph.quantizer().dimensions()),
                    .m = graph.m(),
                    .ef_construction = definition.vector.ef_construction,
                    .metric = graph.quantizer().metric(),
                    .count = slots.size(),
                    .flags = static_cast<uint8_t>(HeaderFlags(cipher)),
                    .seed = contents.seed,
                    .epoch = state.epoch};
  SectionWriter out(file, cipher, PlaceOfBody(header), [&](uint64_t) { pause(0); });
  Trailer trailer;
  WriteGraph(out, contents, slots);
  trailer.graph = out.EndSection();
  header.graph_bytes = out.size();
  WriteVectors(out, graph, slots, {state.pages, definition});
  trailer.vectors = out.EndSection();

  std::vector<MappingPair> pairs;
  std::vector<uint8_t> tombstones(DivideRoundingUp(slots.size(), 8));
  for (size_t place = 0; place < slots.size(); ++place) {
    const Entry& entry = graph.entry(slots[place]);
    pairs.push_back({entry.id, place});
    if (!entry.is_live()) tombstones[place / 8] |= 1U << (place % 8);
  }
  std::ranges::sort(pairs);
  out.Write(BytesOfAll<MappingPair>(pairs));
  trailer.mapping = out.EndSection();
  out.Write(BytesOfAll<uint8_t>(tombstones));
  trailer.tombstones = out.EndSection();
  out.Finish();

  header.checksum = ChecksumOf(header);
  file.Write(TrailerOffset(header, cipher), BytesOf(trailer));
  file.Write(0, BytesOf(header));
  return ChecksumOf(header, trailer);
}

FileHeader ReadHeader(const File& file, const Cipher& cipher, uint64_t checksum,
                      std::string_view source) {
  return ReadEnds(file, cipher, checksum, source).first;
}

Contents ReadFile(const File& file, const Cipher& cipher, uint64_t checksum,
                  std::string_view source, const Pause& pause) {
  const auto [header, trailer] = ReadEnds(file, cipher, checksum, source);
  const uint64_t size = BodyBytes(header);
  SectionReader in(file, cipher, PlaceOfBody(header), size, source, [&](uint64_t done) {
    pause(static_cast<double>(done) / static_cast<double>(size));
  });
  Contents contents = ReadGraph(in, header);
  Graph& graph = *contents.graph;
  in.EndSection(trailer.graph, "graph");
  ReadVectors(in, graph);
  in.EndSection(trailer.vectors, "vectors");
  ReadMapping(in, graph);
  in.EndSection(trailer.mapping, "mapping");
  std::vector<uint8_t> tombstones(DivideRoundingUp(header.count, 8));
  ReadAll(in, tombstones);
  in.EndSection(trailer.tombstones, "tombstones");
  for (Slot slot = 0; slot < graph.slot_count(); ++slot) {
    if ((tombstones[slot / 8] >> (slot % 8) & 1) != 0) graph.entry(slot).died = 0;
  }
  return contents;
}

}  // namespace nexus::hnsw
