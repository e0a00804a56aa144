#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>

#include <memory>
#include <string>
#include <vector>
#include "cypher/runtime/rules.h"
#include "cypher/value/memory.h"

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
  std::vector<std::string> load_csv_hosts;
  bool load_csv_backslash_escapes = true;
  Rules rules;  // Without the disabled_optimizer_rules.
  // For all queries of the database together. It may be null.
  std::shared_ptr<MemoryQuota> memory_quota;
};

}  // namespace nexus::cypher
