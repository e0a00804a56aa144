#include "formats/vectors/edgevec_writer.h"

#include <algorithm>

#include "formats/vectors/edgevec_graph.h"
#include "formats/vectors/edgevec_layout.h"
#include "formats/vectors/edgevec_metadata.h"

namespace nexus::formats {
namespace {

using edgevec::Node;

// EdgeVec reuses the room of a node's lists only if it is a multiple of this.
constexpr size_t kListsAlignmentBytes = 16;

void AppendVarint(uint32_t number, std::string& out) {
  for (; number >= 0x80; number >>= 7) out += static_cast<char>(number | 0x80);
  out += static_cast<char>(number);
}

void AppendLists(const edgevec::Layers& layers, std::span<const uint32_t> ids, std::string& out) {
  for (std::vector<uint32_t> neighbors : layers) {
    for (uint32_t& neighbor : neighbors) neighbor = ids[neighbor] - 1;
    std::ranges::sort(neighbors);
    AppendVarint(neighbors.size(), out);
    uint32_t previous = 0;
    for (const uint32_t position : neighbors) {
      AppendVarint(position - std::exchange(previous, position), out);
    }
  }
  while (out.size() % kListsAlignmentBytes != 0) out += '\0';
}

// JSON, as EdgeVec's reader of Postcard silently drops each key that is not a plain ASCII word.
std::string MetadataSectionOf(const MetadataById& metadata) {
  if (metadata.empty()) return "";
  std::string text = edgevec::EncodeJson(metadata);
  if (text.size() > UINT32_MAX) throw BadData("The metadata exceeds EdgeVec's limit of 4 GiB.");
  const edgevec::MetadataHeader header = {.encoding = edgevec::Encoding::kJson,
                                          .size_bytes = static_cast<uint32_t>(text.size()),
                                          .checksum = edgevec::Checksum(text)};
  text.insert(0, BytesOf<edgevec::MetadataHeader>({&header, 1}));
  return text;
}

// All that follows the header.
class Body {
 public:
  Body(const EdgeVecContents& contents, const std::function<void()>& on_linked)
      : contents_(contents),
        section_(MetadataSectionOf(contents.metadata)),
        nodes_(contents.ids.empty() ? 0 : std::ranges::max(contents.ids), Node{.deleted = 1}),
        rows_(nodes_.size()),
        tombstones_((nodes_.size() + 7) / 8) {
    const auto graph = edgevec::LinkVectors(contents.vectors, contents.dimensions, on_linked);
    for (size_t row = 0; row < graph.size(); ++row) {
      const size_t offset = lists_.size();
      AppendLists(graph[row], contents.ids, lists_);
      if (lists_.size() > UINT32_MAX) throw BadData("The graph exceeds EdgeVec's limit of 4 GiB.");
      const size_t position = contents.ids[row] - 1;
      nodes_[position] = {.lists_offset = static_cast<uint32_t>(offset),
                          .lists_bytes = static_cast<uint16_t>(lists_.size() - offset),
                          .top_layer = static_cast<uint8_t>(graph[row].size() - 1)};
      rows_[position] = row;
    }
    for (size_t position = 0; position < nodes_.size(); ++position) {
      nodes_[position].id = position + 1;
      tombstones_[position / 8] |= nodes_[position].deleted << (position % 8);
    }
  }

  edgevec::Header MakeHeader() const {
    edgevec::Header header;
    header.flags = section_.empty() ? 0 : edgevec::kHasMetadata;
    header.count = nodes_.size();
    header.dimensions = contents_.dimensions;
    header.nodes_offset = sizeof(header) + header.count * header.dimensions * sizeof(float);
    header.tombstones_offset = header.nodes_offset + header.count * sizeof(Node) + lists_.size();
    header.upper_neighbors = edgevec::kUpperNeighbors;
    header.base_neighbors = edgevec::kBaseNeighbors;
    header.deleted = nodes_.size() - contents_.ids.size();
    Write([&header](std::string_view bytes) {
      header.data_checksum = edgevec::Checksum(bytes, header.data_checksum);
    });
    header.header_checksum = edgevec::ChecksumOf(header);
    return header;
  }

  void Write(const std::function<void(std::string_view)>& write) const {
    const std::vector<float> zeros(contents_.dimensions);
    for (size_t position = 0; position < nodes_.size(); ++position) {
      const float* vector = nodes_[position].deleted != 0
                                ? zeros.data()
                                : &contents_.vectors[rows_[position] * zeros.size()];
      write(BytesOf<float>({vector, zeros.size()}));
    }
    write(BytesOf<Node>(nodes_));
    write(lists_);
    write(BytesOf<uint8_t>(tombstones_));
    write(section_);
  }

 private:
  const EdgeVecContents& contents_;
  std::string section_;
  std::vector<Node> nodes_;
  std::vector<uint32_t> rows_;  // By position, as are the nodes.
  std::vector<uint8_t> tombstones_;
  std::string lists_;
};

}  // namespace

void WriteEdgeVec(const EdgeVecContents& contents,
                  const std::function<void(std::string_view)>& write,
                  const std::function<void()>& on_linked) {
  const Body body(contents, on_linked);
  const edgevec::Header header = body.MakeHeader();
  write(BytesOf<edgevec::Header>({&header, 1}));
  body.Write(write);
}

}  // namespace nexus::formats
