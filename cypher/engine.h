#pragma once

#include <chrono>
#include <filesystem>
#include <memory>

#include "cypher/procedures/procedure.h"

namespace nexus::cypher {

// Each field has the name of its setting.
struct EngineOptions {
  uint64_t max_query_text_bytes = uint64_t{4} << 20;
  uint64_t max_query_bytes = uint64_t{1} << 30;
  uint32_t max_nesting_depth = 256;
  std::chrono::milliseconds query_timeout{};  // 0: none.
  uint64_t plan_cache_bytes = uint64_t{32} << 20;
  uint32_t threads_per_query = 1;
  // Whether maps, and lists that are nested, mixed or hold nulls, may be stored as properties.
  bool nested_properties = true;
  // Where LOAD CSV may read. Empty: nowhere.
  std::filesystem::path load_csv_dir;
};

struct Statement;
namespace bound {
struct Statement;
}

// What the queries of one database share: procedures, statistics and plans. Usable from any thread.
class Engine {
 public:
  struct CacheCounts {
    uint64_t hits = 0;
    uint64_t misses = 0;
  };

  explicit Engine(EngineOptions options, ProcedureTable procedures = {});
  ~Engine();

  const EngineOptions& options() const { return options_; }
  CacheCounts cache_counts() const;

  // Whether making a Query of this text would be quick, as its plan is cached and still good.
  bool HasPlan(std::string_view text, const GraphView& view) const;

 private:
  friend class LiveQuery;
  friend class Query;
  struct Caches;

  std::shared_ptr<const Statement> Prepare(std::string_view text, const GraphView& view,
                                           const Cancellation& cancellation);
  // Past the cache. `revise` may change the bound statement before it is planned.
  std::shared_ptr<const Statement> Compile(std::string_view text, const GraphView& view,
                                           const Cancellation& cancellation,
                                           const std::function<void(bound::Statement&)>& revise);

  const EngineOptions options_;
  const ProcedureTable procedures_;
  std::unique_ptr<Caches> caches_;
};

}  // namespace nexus::cypher
