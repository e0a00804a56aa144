#include "server/service/query_threads.h"

namespace nexus::service {
namespace {

cypher::EngineOptions EngineOptionsOf(const config::Settings& settings) {
  return {.max_query_text_bytes = settings.max_query_text_bytes,
          .max_query_bytes = settings.max_query_bytes,
          .max_nesting_depth = settings.database.limits.max_nesting_depth,
          .query_timeout = settings.query_timeout,
          .plan_cache_bytes = settings.plan_cache_bytes,
          .threads_per_query = settings.threads_per_query,
          .nested_properties = settings.nested_properties,
          .load_csv_dir = settings.load_csv_dir.value_or("")};
}

}  // namespace

Queries::Queries(const config::Settings& settings)
    : engine(EngineOptionsOf(settings)),
      threads("nexus-query", 2 * settings.max_query_threads, settings.max_query_threads) {}

}  // namespace nexus::service
