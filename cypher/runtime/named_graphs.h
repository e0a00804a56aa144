#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/mutex.h"

namespace nexus::cypher {

namespace gds {
struct Graph;
}

// The graphs that gds.graph.project has made in one database. Thread-safe.
//
// A graph never changes. A mutation replaces it by one that shares its arrays, so a query keeps
// what it found, even if that is dropped meanwhile.
class NamedGraphs {
 public:
  using Pointer = std::shared_ptr<const gds::Graph>;
  // Each user has names of its own. A call with other rules than the user's graphs were projected
  // under frees those graphs first.
  struct Owner {
    std::string_view user;
    uint64_t rules_id = 0;
  };

  explicit NamedGraphs(std::string database) : database_(std::move(database)) {}

  const std::string& database() const { return database_; }
  // A database that has any is not closed for being idle.
  bool empty() const;

  // Null if there is none.
  Pointer Find(const Owner& owner, std::string_view name);
  // By name.
  std::vector<Pointer> List(const Owner& owner);
  // Gives the name to `replacement` if it still names `expected`, and returns whether it did. Null
  // stands for no graph in both.
  bool Replace(const Owner& owner, std::string_view name, const Pointer& expected,
               Pointer replacement);
  // Frees the graphs of each user for whom `is_current` is false. It runs under the lock.
  void Retain(const std::function<bool(const Owner&)>& is_current);

 private:
  using ByName = std::map<std::string, Pointer, std::less<>>;
  struct Owned {
    uint64_t rules_id = 0;
    ByName graphs;  // Never empty.
  };

  // Null if it has none. Those under other rules move to `stale`, to be freed outside the lock.
  ByName* GraphsOf(const Owner& owner, ByName& stale) NEXUS_REQUIRES(mutex_);

  const std::string database_;
  mutable Mutex mutex_;
  std::map<std::string, Owned, std::less<>> users_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus::cypher
