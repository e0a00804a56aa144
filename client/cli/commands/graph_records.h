#pragma once

#include <span>
#include <string>

#include "client/cli/commands/invocation.h"
#include "nexus/v1/graph.pb.h"

namespace nexus::cli {

// Lays out nodes and relationships for printing. In tables and CSV, each property that --property
// names gets a column of its own. A record points into what it was made from.
class GraphRecords {
 public:
  explicit GraphRecords(Invocation& invocation);

  // The fields are added after those of `record`.
  Record Of(const v1::Node& node, Record record = {}) const;
  Record Of(const v1::Relationship& relationship) const;
  // With its version, which a listing leaves to JSON.
  Record Detailed(const v1::Node& node) const;

 private:
  void AddProperties(const PropertyMap& properties, Record& record) const;

  bool is_json_;
  std::span<const std::string> keys_;
};

}  // namespace nexus::cli
