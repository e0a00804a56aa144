#include "formats/vectors/edgevec_reader.h"

#include <algorithm>

#include "formats/vectors/edgevec_layout.h"
#include "formats/vectors/edgevec_section.h"

namespace nexus::formats {
namespace {

using edgevec::Header;
using edgevec::Node;

void CheckVersion(const Header& header) {
  const bool is_newer =
      header.major_version > 0 || header.minor_version > edgevec::kNewestMinorVersion;
  if (is_newer || header.minor_version < edgevec::kOldestMinorVersion) {
    throw BadData(
        "the file is in EdgeVec's format {}.{}, which is too {}. Versions 0.{} and 0.{} "
        "can be read.",
        header.major_version, header.minor_version, is_newer ? "new" : "old",
        edgevec::kOldestMinorVersion, edgevec::kNewestMinorVersion);
  }
}

void CheckFlags(const Header& header) {
  if ((header.flags & (edgevec::kCompressed | edgevec::kQuantized)) != 0) {
    throw BadData("the snapshot is marked as {}. Only plain 32-bit vectors can be read.",
                  (header.flags & edgevec::kCompressed) != 0 ? "compressed" : "quantised");
  }
  if ((header.flags & ~edgevec::kHasMetadata) != 0) {
    throw BadData("the snapshot has unknown flags ({:#06x}).", header.flags);
  }
}

void CheckSizes(const Header& header) {
  if (header.dimensions == 0 || header.dimensions > kMaxFileDimensions) {
    throw BadData("the header claims {} dimensions.", header.dimensions);
  }
  if (header.count > UINT32_MAX) throw BadData("the header claims {} vectors.", header.count);
  if (header.count > 0 && header.nodes_offset == sizeof(Header)) {
    throw BadData(
        "the snapshot has an index of {} vectors but not the vectors. EdgeVec leaves them out when "
        "its storage is quantised.",
        header.count);
  }
  if (header.nodes_offset != sizeof(Header) + header.count * header.dimensions * sizeof(float) ||
      header.tombstones_offset < header.nodes_offset + header.count * sizeof(Node)) {
    throw BadData("the header's offsets do not fit {} vectors of {} dimensions.", header.count,
                  header.dimensions);
  }
}

Header TakeHeader(BinaryInput& input) {
  auto header = Load<Header>(input.Take(sizeof(Header), "the EdgeVec header"));
  CheckVersion(header);
  if (header.header_checksum != edgevec::ChecksumOf(header)) {
    throw BadData("the header is damaged: its checksum is wrong.");
  }
  CheckFlags(header);
  // EdgeVec writes a new, empty index as a header with no offsets.
  if (header.count == 0 && header.nodes_offset == 0) {
    header.nodes_offset = header.tombstones_offset = sizeof(Header);
  }
  CheckSizes(header);
  return header;
}

// What follows the header, less the vectors and the neighbour lists.
struct Tables {
  std::vector<Node> nodes;
  std::string tombstones;
  uint32_t checksum = 0;  // Up to the end of the tombstones.
};

Tables TakeTables(BinaryInput& input, const Header& header) {
  Tables tables;
  const auto take = [&](size_t count, std::string_view part) {
    const std::string_view bytes = input.Take(count, part);
    tables.checksum = edgevec::Checksum(bytes, tables.checksum);
    return bytes;
  };
  const auto skip = [&](uint64_t count, std::string_view part) {
    constexpr uint64_t kStepBytes = 32 << 10;
    while (count > 0) count -= take(std::min(count, kStepBytes), part).size();
  };
  skip(header.nodes_offset - sizeof(Header), "the vectors");
  for (uint64_t i = 0; i < header.count; ++i) {
    tables.nodes.push_back(Load<Node>(take(sizeof(Node), "the index")));
  }
  skip(header.tombstones_offset - header.nodes_offset - header.count * sizeof(Node), "the index");
  tables.tombstones = take((header.count + 7) / 8, "the tombstones");
  return tables;
}

// EdgeVec finds a vector by its id. Where the ids are not 1 to n, only their order can tell.
void PutInOrderOfVectors(std::vector<Node>& nodes) {
  std::vector<Node> sorted = nodes;
  std::ranges::sort(sorted, {}, &Node::id);
  if (const auto duplicate = std::ranges::adjacent_find(sorted, {}, &Node::id);
      duplicate != sorted.end()) {
    throw BadData("the index is damaged: two vectors have the id {}.", duplicate->id);
  }
  if (!sorted.empty() && sorted.front().id == 1 && sorted.back().id == sorted.size()) {
    nodes = std::move(sorted);
  }
}

class EdgeVecReader final : public VectorReader {
 public:
  explicit EdgeVecReader(const OpenSource& open) : input_(open()) {
    const Header header = TakeHeader(input_);
    facts_.dimensions = header.dimensions;
    facts_.rows = header.count;
    Tables tables = TakeTables(input_, header);
    ReadLastSection(header, tables.checksum);
    nodes_ = std::move(tables.nodes);
    PutInOrderOfVectors(nodes_);
    MarkDeleted(tables.tombstones, header.deleted);
    ListKeys();

    input_ = BinaryInput(open());
    input_.Skip(sizeof(Header), "the EdgeVec header");
  }

  const VectorFileFacts& facts() const override { return facts_; }

  bool Next(VectorRow& row) override {
    for (; row_ < nodes_.size(); ++row_) {
      input_.TakeFloats(facts_.dimensions, "the vectors", row.vector);
      if (nodes_[row_].deleted != 0) continue;
      row.id = nodes_[row_].id;
      row.row = row_++;
      auto entry = metadata_.extract(row.id);
      row.metadata = entry ? std::move(entry.mapped()) : Metadata();
      return true;
    }
    return false;
  }

 private:
  void ReadLastSection(const Header& header, uint32_t checksum_before) {
    const bool has_metadata = (header.flags & edgevec::kHasMetadata) != 0;
    if (!has_metadata && !input_.AtEnd()) {
      throw BadData("more bytes follow the snapshot, whose header announces no metadata.");
    }
    const edgevec::MetadataSection section(
        input_.TakeAtMost(sizeof(edgevec::MetadataHeader) + UINT32_MAX));
    std::optional<bool> intact =
        header.data_checksum == 0 || header.data_checksum == checksum_before;
    if (has_metadata && !*intact) intact = section.Confirms(checksum_before, header.data_checksum);
    if (intact == false)
      throw BadData("the vectors or the index are damaged: the checksum is wrong.");
    if (!has_metadata) return;
    try {
      metadata_ = section.Decode();
    } catch (const Error& error) {
      facts_.warnings.push_back(fmt::format(
          "the metadata section is damaged or unknown ({}), so the vectors come without it.{}",
          error.what(), intact ? "" : " Their own checksum could not be checked."));
    }
  }

  void MarkDeleted(std::string_view tombstones, uint32_t claimed) {
    uint64_t marked_nodes = 0;
    for (size_t i = 0; i < nodes_.size(); ++i) {
      marked_nodes += nodes_[i].deleted != 0;
      nodes_[i].deleted |= (static_cast<uint8_t>(tombstones[i / 8]) >> (i % 8)) & 1;
      facts_.deleted += nodes_[i].deleted != 0;
    }
    if (claimed != marked_nodes && claimed != facts_.deleted) {
      facts_.warnings.push_back(fmt::format(
          "the header counts {} deleted vectors, but {} are marked. The marks are used.", claimed,
          facts_.deleted));
    }
  }

  void ListKeys() {
    size_t strays = metadata_.size();
    for (const Node& node : nodes_) {
      const auto found = metadata_.find(node.id);
      if (found == metadata_.end()) continue;
      --strays;
      if (node.deleted != 0) continue;
      for (const auto& [key, value] : found->second) facts_.metadata_keys.insert(key);
    }
    if (strays > 0) {
      facts_.warnings.push_back(fmt::format(
          "no vector has {} of the ids in the metadata, so that part is left out.", strays));
    }
  }

  BinaryInput input_;
  VectorFileFacts facts_;
  std::vector<Node> nodes_;
  MetadataById metadata_;
  size_t row_ = 0;
};

}  // namespace

std::unique_ptr<VectorReader> ReadEdgeVec(const OpenSource& open) {
  return std::make_unique<EdgeVecReader>(open);
}

}  // namespace nexus::formats
