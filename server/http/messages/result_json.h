// Writes what queries return as JSON.
#pragma once

#include "base/error.h"
#include "cypher/query.h"
#include "formats/json/writer.h"

namespace nexus::http {

// Nodes and relationships are objects, and a path is an object of `nodes` and `relationships`.
// kTagged wraps them in `$node`, `$relationship` and `$path`.
class RowWriter {
 public:
  // Sizes are those of the values in a compact binary encoding, not those of their JSON. So a
  // result that is within the limit over gRPC is within it here too.
  RowWriter(JsonStyle style, uint64_t max_bytes, std::string& out)
      : style_(style), max_bytes_(max_bytes), out_(out) {}

  // Appends the row as an array. Returns its size, or nothing once that passes the limit: a short
  // list of nodes can stand for a great deal of data.
  std::optional<uint64_t> Append(const cypher::Query& query, size_t row);
  std::optional<uint64_t> Append(std::span<const cypher::Datum> row,
                                 const cypher::Context& context);

 private:
  struct TooLarge {};

  std::optional<uint64_t> AppendRow(size_t width, const cypher::Context& context,
                                    absl::FunctionRef<const cypher::Datum&(size_t)> value_at);
  void Write(const cypher::Datum& datum);
  void WriteUntagged(const cypher::Datum& datum);
  void WriteVirtual(const cypher::Datum& datum);
  void Write(NodeId node);
  void Write(RelId relationship);
  void Write(std::vector<Property> properties);
  void Count(uint64_t bytes);

  const JsonStyle style_;
  const uint64_t max_bytes_;
  std::string& out_;
  const cypher::Context* context_ = nullptr;
  uint64_t bytes_ = 0;
  uint64_t unchecked_bytes_ = 0;
};

void AppendNames(const std::vector<std::string>& names, std::string& out);

// Each appends members to an object that has some already. `text` is the query's.
void AppendSummary(const cypher::Summary& summary, bool has_counts, std::string_view text,
                   std::string& out);
void AppendPosition(const TextPosition& position, std::string& out);

}  // namespace nexus::http
