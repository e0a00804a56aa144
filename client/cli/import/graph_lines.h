// The JSON Lines form of a whole graph, which `nexus export` writes:
//
//   {"type":"begin","format":"nexus-graph","version":1}
//   {"type":"node","id":0,"labels":["Language"],"properties":{"name":"Lisp"}}
//   {"type":"relationship","id":0,"label":"INFLUENCED","start":{"id":0},"end":{"id":1},"properties":{}}
//   {"type":"end","nodes":2,"relationships":1}
//
// The node and relationship lines are those of Neo4j's apoc.export.json. The other two are
// optional, but a file that has the first must have the last, which shows that it was not cut
// short, and must list its nodes before its relationships.
#pragma once

#include <cstdint>
#include <string>

#include "nexus/v1/graph.pb.h"

namespace nexus::cli {

inline constexpr int kGraphLinesVersion = 1;

void AppendBeginLine(std::string& out);
void AppendLine(const v1::Node& node, std::string& out);
void AppendLine(const v1::Relationship& relationship, std::string& out);
void AppendEndLine(uint64_t nodes, uint64_t relationships, std::string& out);

}  // namespace nexus::cli
