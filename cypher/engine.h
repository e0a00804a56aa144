#pragma once

#include <memory>

#include "cypher/procedures/procedure.h"
#include "cypher/runtime/options.h"

namespace nexus::cypher {

struct Statement;
namespace logical {
struct Statement;
}

// What the queries of one database share: procedures, statistics and plans. Usable from any thread.
class Engine {
 public:
  struct CacheCounts {
    uint64_t hits = 0;
    uint64_t misses = 0;
  };

  explicit Engine(EngineOptions options,
                  std::shared_ptr<const ProcedureTable> procedures = ProcedureTable::BuiltIn());
  ~Engine();

  const EngineOptions& options() const { return options_; }
  CacheCounts cache_counts() const;
  // Returns how many there were.
  size_t DropPlans();

  // Whether making a Query of this text would be quick, as its plan is cached and still good.
  bool HasPlan(std::string_view text, const GraphView& view) const;

  // The cached plan of that text if it is still good for `view`, or else a new one, which is
  // cached.
  std::shared_ptr<const Statement> Prepare(std::string_view text, const GraphView& given,
                                           const Cancellation& cancellation);
  // Bypasses the cache. `revise` may change the bound statement before it is planned.
  std::shared_ptr<const Statement> Compile(std::string_view text, const GraphView& view,
                                           const Cancellation& cancellation,
                                           const std::function<void(logical::Statement&)>& revise);

 private:
  struct Caches;

  const EngineOptions options_;
  const std::shared_ptr<const ProcedureTable> procedures_;
  std::unique_ptr<Caches> caches_;
};

}  // namespace nexus::cypher
