// Every value is read at the scrape from where it is kept anyway, so there is no registry to
// update.
#include "server/http/metrics_text.h"

#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <ctime>
#include <limits>

#include "base/error_table.h"
#include "base/machine.h"

#include "base/memory.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/text/version.h"

namespace nexus::http {
namespace {

using prometheus::ClientMetric;
using prometheus::MetricType;
using service::LatencyHistogram;
using Labels = std::vector<ClientMetric::Label>;
using Seconds = std::chrono::duration<double>;

static_assert(kErrorTable.size() < service::Method::kOutcomes);

class Families {
 public:
  void Gauge(std::string_view name, std::string_view help, double value, Labels labels = {}) {
    Add(name, help, MetricType::Gauge, std::move(labels)).gauge.value = value;
  }

  void Counter(std::string_view name, std::string_view help, double value, Labels labels = {}) {
    Add(name, help, MetricType::Counter, std::move(labels)).counter.value = value;
  }

  ClientMetric& Add(std::string_view name, std::string_view help, MetricType type, Labels labels) {
    auto family = std::ranges::find(families_, name, &prometheus::MetricFamily::name);
    if (family == families_.end()) {
      family = families_.insert(family, {std::string(name), std::string(help), type});
    }
    return family->metric.emplace_back(ClientMetric{.label = std::move(labels)});
  }

  std::string Text() const { return prometheus::TextSerializer().Serialize(families_); }

 private:
  std::vector<prometheus::MetricFamily> families_;
};

ClientMetric::Histogram Read(const LatencyHistogram& latencies) {
  const auto& bounds = LatencyHistogram::kBoundsMicroseconds;
  ClientMetric::Histogram histogram{.sample_sum = latencies.sum_nanoseconds / 1e9};
  for (size_t i = 0; i < latencies.counts.size(); ++i) {
    histogram.sample_count += latencies.counts[i];
    histogram.bucket.push_back(
        {histogram.sample_count,
         i < bounds.size() ? bounds[i] / 1e6 : std::numeric_limits<double>::infinity()});
  }
  return histogram;
}

void AddRequests(service::Server& server, Families& out) {
  server.methods().ForEach([&](const service::Method& method) {
    for (size_t code = 0; code <= kErrorTable.size(); ++code) {
      ClientMetric::Histogram histogram = Read(method.latencies[code]);
      if (histogram.sample_count == 0) continue;
      const std::string outcome(code == 0 ? "OK" : InfoOf(static_cast<ErrorCode>(code)).name);
      out.Add("nexus_request_duration_seconds", "From a call's arrival until its outcome is known.",
              MetricType::Histogram, {{"method", method.name}, {"code", outcome}})
          .histogram = std::move(histogram);
    }
  });
  for (const auto& [kind, open, limit] : server.open_requests().Loads()) {
    const Labels labels = {{"kind", std::string(kind)}};
    out.Gauge("nexus_open_requests", "Calls that are running or waiting.", open, labels);
    out.Gauge("nexus_open_requests_limit", "How many may be.", limit, labels);
  }
}

void AddConnections(const net::Connections& connections, Families& out) {
  for (const auto& [protocol, open, limit, refused, evicted] : connections.Loads()) {
    const Labels labels = {{"protocol", std::string(net::NameOf(protocol))}};
    out.Gauge("nexus_open_connections", "Connections that are open.", open, labels);
    out.Gauge("nexus_open_connections_limit", "How many may be.", limit, labels);
    out.Counter("nexus_connections_refused_total", "Clients turned away at that limit.", refused,
                labels);
    out.Counter("nexus_connections_evicted_total",
                "Idle or anonymous connections closed to make room.", evicted, labels);
  }
}

void AddQueries(service::QueryThreads& queries, Families& out) {
  const service::WorkerPool::Load load = queries.threads.load();
  out.Gauge("nexus_query_threads", "Threads that have been started for queries.", load.threads);
  out.Gauge("nexus_queries_waiting", "Queries that wait for a thread.", load.waiting);
  size_t index = 0;
  for (const char* access : {"read", "write", "schema", "administration"}) {
    out.Counter("nexus_queries_total", "Cypher statements that were planned and allowed to run.",
                queries.started[index++], {{"access", access}});
  }
  out.Counter("nexus_query_failures_total", "Cypher statements that were refused or failed.",
              queries.failed);
}

void AddWrites(const service::WriteCounts& counts, Families& out) {
  for (size_t i = 0; i < counts.outcomes.size(); ++i) {
    out.Counter("nexus_concurrent_transactions_total",
                "Concurrent transactions that came to commit changes, by how that went.",
                counts.outcomes[i], {{"outcome", service::WriteCounts::kOutcomeNames[i]}});
  }
  out.Counter("nexus_exclusive_transactions_total", "Explicit transactions that held the writer.",
              counts.exclusive_transactions);
  out.Counter("nexus_writer_waits_total", "Times that a request waited for the writer.",
              counts.writer_waits);
  out.Counter("nexus_writer_wait_seconds_total", "How long they waited.",
              counts.writer_wait_nanoseconds / 1e9);
}

void AddPlanCache(const cypher::Engine& engine, Families& out) {
  const cypher::Engine::CacheCounts cache = engine.cache_counts();
  out.Counter("nexus_plan_cache_hits_total", "Plans that were found in the cache.", cache.hits);
  out.Counter("nexus_plan_cache_misses_total", "Plans that had to be made.", cache.misses);
}

void AddVectorIndexes(const Snapshot& snapshot, Families& out) {
  uint64_t memory_bytes = 0;
  uint64_t pending = 0;
  uint64_t populating = 0;
  for (const IndexDefinition& index : snapshot.schema()->indexes) {
    if (index.kind != IndexKind::kVector) continue;
    const hnsw::Status status = hnsw::VersionOf(snapshot.state(), index).status();
    memory_bytes += status.counts.memory_bytes;
    pending += status.pending;
    populating += status.is_online ? 0 : 1;
  }
  out.Gauge("nexus_vector_index_bytes", "The memory of all vector indexes.", memory_bytes);
  out.Gauge("nexus_vector_changes_pending", "Changes that vector indexes have yet to link.",
            pending);
  out.Gauge("nexus_vector_indexes_populating", "Vector indexes being built or loaded.", populating);
}

void AddTextIndexes(const Snapshot& snapshot, Families& out) {
  uint64_t bytes = 0;
  uint64_t segments = 0;
  for (const IndexDefinition& index : snapshot.schema()->indexes) {
    const text::Version* version = text::FindVersion(snapshot.state(), index);
    if (version == nullptr) continue;
    bytes += version->bytes();
    segments += version->parts.size();
  }
  out.Gauge("nexus_text_index_bytes", "The memory of all full-text and text indexes.", bytes);
  out.Gauge("nexus_text_index_segments", "Their segments, which merges keep few.", segments);
}

void AddDefaultDatabase(service::OpenDatabase& database, Families& out) {
  const DatabaseStatus status = database.store().GetStatus();
  const Snapshot snapshot = database.store().GetSnapshot();
  AddPlanCache(database.engine(), out);
  out.Gauge("nexus_nodes", "Nodes in the graph.", snapshot.node_count());
  out.Gauge("nexus_relationships", "Relationships in the graph.", snapshot.relationship_count());
  out.Gauge("nexus_epoch", "The number of the last commit.", Raw(snapshot.epoch()));
  AddVectorIndexes(snapshot, out);
  AddTextIndexes(snapshot, out);
  out.Gauge("nexus_read_only", "1 if a disk failure has stopped writes.",
            status.read_only_reason.empty() ? 0 : 1);
  out.Gauge("nexus_store_bytes", "The used part of the stores and paged indexes.",
            status.store_bytes);
  out.Gauge("nexus_dead_bytes", "An estimate of what compaction would give back.",
            status.dead_bytes);
  out.Counter("nexus_compactions_total", "Finished compactions.", status.compactions);
  std::error_code failure;
  const auto disk = std::filesystem::space(database.store().options().directory, failure);
  if (!failure) {
    out.Gauge("nexus_disk_available_bytes", "Free space for the data directory.", disk.available);
  }

  out.Gauge("nexus_wal_bytes", "Written to the WAL since the last checkpoint began.",
            status.wal_bytes);
  out.Counter("nexus_wal_written_bytes_total", "Written to the WAL.", status.wal_bytes_written);
  out.Counter("nexus_wal_syncs_total", "Groups of commits made durable.", status.wal_syncs);

  out.Gauge("nexus_checkpoint_epoch", "The last commit in the stores.",
            Raw(status.checkpoint_epoch));
  out.Counter("nexus_checkpoints_total", "Finished checkpoints.", status.checkpoints);
  out.Counter("nexus_checkpoint_seconds_total", "Time spent on checkpoints.",
              Seconds(status.checkpoint_time).count());

  out.Counter("nexus_spill_written_bytes_total", "Written to spill files.",
              status.spill_bytes_written);
}

void AddCache(service::Server& server, Families& out) {
  const PagePool::Counts counts = server.page_pool().counts();
  out.Gauge("nexus_cache_capacity_bytes", "The page cache's size.",
            server.page_pool().capacity_pages() * kPageBytes);
  out.Gauge("nexus_cache_resident_bytes", "Pages in memory.", counts.resident_pages * kPageBytes);
  out.Gauge("nexus_cache_dirty_bytes", "Pages that wait for a checkpoint.",
            counts.dirty_pages * kPageBytes);
  out.Counter("nexus_cache_pages_read_total", "Cache misses.", counts.pages_read);
  out.Counter("nexus_cache_pages_evicted_total", "Pages dropped for room.", counts.pages_evicted);
  out.Gauge("nexus_spill_bytes", "The size of all spill files.",
            *server.settings().database.spill_bytes);
}

// Closed ones have no series, so that a scrape opens none.
void AddDatabases(service::Server& server, const service::SystemCatalog& catalog,
                  const service::Caller& caller, Families& out) {
  const service::DatabaseRegistry::Counts counts = server.databases().counts();
  out.Gauge("nexus_databases", "Databases, the default and the system database among them.",
            catalog.databases.size());
  out.Gauge("nexus_databases_open", "Those whose files are open.", counts.open);
  out.Counter("nexus_database_openings_total", "Times that a database was opened on demand.",
              counts.openings);
  for (const service::DatabaseRegistry::Pin& database : server.databases().PinOpen()) {
    if (database->uuid() == kDefaultDatabaseUuid) AddDefaultDatabase(*database, out);
    if (!service::Rights::Of(catalog, caller, database->name()).sees_all()) continue;
    const Labels labels = {{"database", database->name()}};
    const DatabaseStatus status = database->store().GetStatus();
    const Snapshot snapshot = database->store().GetSnapshot();
    out.Gauge("nexus_database_nodes", "Its nodes.", snapshot.node_count(), labels);
    out.Gauge("nexus_database_relationships", "Its relationships.", snapshot.relationship_count(),
              labels);
    out.Gauge("nexus_database_epoch", "The number of its last commit.", Raw(snapshot.epoch()),
              labels);
    out.Gauge("nexus_database_store_bytes", "The used part of its stores and paged indexes.",
              status.store_bytes, labels);
    out.Gauge("nexus_database_read_only", "1 if a disk failure has stopped its writes.",
              status.read_only_reason.empty() ? 0 : 1, labels);
    out.Gauge("nexus_database_running_queries", "What counts against its maxQueries.",
              database->running_queries(), labels);
    out.Counter("nexus_database_expired_total",
                "Nodes and relationships that expiry has deleted since it was opened.",
                database->expired_count(), labels);
    // Two transactions may be building indexes of one name.
    std::map<std::pair<std::string, std::string>, double> shares;
    for (const std::shared_ptr<UpkeepJob>& job : status.upkeep)
      shares.try_emplace({std::string(KindName(job->subject().kind)), job->subject().name},
                         job->share_done());
    for (const auto& [job, share] : shares) {
      out.Gauge("nexus_upkeep_progress_ratio", "How far a build or a compaction has come.", share,
                {labels.front(), {"kind", job.first}, {"name", job.second}});
    }
  }
}

void AddProcess(const service::Server& server, Families& out) {
  out.Gauge("nexus_build_info", "Always 1.", 1, {{"version", NEXUS_VERSION}});
  out.Gauge("nexus_uptime_seconds", "Since the server started.", server.uptime().count());
  out.Gauge("nexus_memory_limit_bytes", "The memory of the machine or container.",
            UsableMemoryBytes());
  out.Counter("process_cpu_seconds_total", "User and system time.",
              static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  out.Gauge("process_resident_memory_bytes", "Memory in use.", MeasureMemory());
  out.Gauge("nexus_max_memory_bytes", "The bound on memory in use.", MemoryLimit());
  const MemoryQueueCounts queue = CountMemoryQueue();
  out.Counter("nexus_memory_waits_total", "Times that a query waited for memory.", queue.waits);
  out.Counter("nexus_memory_refusals_total", "Work refused for want of memory.", queue.refusals);
}

}  // namespace

std::string MetricsText(service::Server& server, const service::SystemCatalog& catalog,
                        const service::Caller& caller, const net::Connections& connections) {
  Families families;
  AddRequests(server, families);
  AddConnections(connections, families);
  AddQueries(server.query_threads(), families);
  AddWrites(server.write_counts(), families);
  AddDatabases(server, catalog, caller, families);
  AddCache(server, families);
  AddProcess(server, families);
  return families.Text();
}

}  // namespace nexus::http
