#pragma once

namespace nexus::cypher {

// The graphs that gds.graph.project has made in one database. Thread-safe.
class NamedGraphs {
 public:
  // A database that has any is not closed for being idle.
  bool empty() const { return true; }
};

}  // namespace nexus::cypher
