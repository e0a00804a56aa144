// What apoc.export.json does to the types that JSON lacks. A point becomes an object, which no
// other property of Neo4j's can be. The others become strings, and nothing marks them.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>

#include "nexus/v1/value.pb.h"

namespace nexus::cli {

// Turns a map that has a point's form into that point, in a list too.
void RestoreApocPoints(v1::Value& value);

// Gathers the properties whose strings may have been of another type.
class LostTypes {
 public:
  void Examine(std::string_view key, std::string_view text, bool is_in_list = false);
  void Examine(std::string_view key, const v1::Value& value);

  // Empty if there are none.
  std::string Warning() const;

 private:
  // As --column-type would name them.
  std::map<std::string, std::set<std::string>, std::less<>> types_;
};

}  // namespace nexus::cli
