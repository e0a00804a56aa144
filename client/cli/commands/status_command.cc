#include <fmt/format.h>

#include <algorithm>

#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/commands/invocation.h"

namespace nexus::cli {
namespace {

using NameCounts = google::protobuf::Map<std::string, uint64_t>;

Record ByName(const NameCounts& counts) {
  Record record;
  for (const auto& [name, count] : counts) record.push_back({name, count});
  std::ranges::sort(record, {}, &Field::name);
  return record;
}

Record General(const v1::GetStatusResponse& status) {
  return {{"nodes", status.nodes()},
          {"relationships", status.relationships()},
          {"epoch", status.epoch()},
          {"checkpoint_epoch", status.checkpoint_epoch()},
          {"store_bytes", status.store_bytes()},
          {"dead_bytes", status.dead_bytes()},
          {"encrypted", RawJson{status.encrypted() ? "true" : "false"}},
          {"wal_bytes", status.wal_bytes()},
          {"memory_bytes", status.memory_bytes()},
          {"max_memory_bytes", status.max_memory_bytes()},
          {"server_version", status.server_version()},
          {"format_version", uint64_t{status.format_version()}},
          {"database", status.database()},
          {"database_id", status.database_id()},
          {"uptime_seconds", status.uptime_seconds()},
          {"read_only_reason", status.read_only_reason()}};
}

Record Cache(const v1::CacheStatus& cache) {
  return {{"capacity_bytes", cache.capacity_bytes()},
          {"resident_bytes", cache.resident_bytes()},
          {"dirty_bytes", cache.dirty_bytes()},
          {"pages_read", cache.pages_read()},
          {"pages_evicted", cache.pages_evicted()}};
}

void PrintCounts(Printer& printer, const char* heading, const char* unit,
                 const NameCounts& counts) {
  if (counts.empty()) return;
  printer.out().Write("\n");
  TextTable table(printer.out(), {{heading}, {unit, /*align_right=*/true}});
  for (const auto& [name, count] : ByName(counts)) {
    table.Add({Printable(name), FormatCount(std::get<uint64_t>(count))});
  }
  table.End();
}

void PrintForPeople(Printer& printer, const v1::GetStatusResponse& status) {
  TextTable table(printer.out(), {{}, {}});
  table.Add({"nodes", FormatCount(status.nodes())});
  table.Add({"relationships", FormatCount(status.relationships())});
  table.Add(
      {"epoch", fmt::format("{} (checkpointed: {})", status.epoch(), status.checkpoint_epoch())});
  table.Add({"stores", fmt::format("{}, of which {} dead{}", FormatBytes(status.store_bytes()),
                                   FormatBytes(status.dead_bytes()),
                                   status.encrypted() ? "; encrypted" : "")});
  table.Add({"WAL", FormatBytes(status.wal_bytes())});
  table.Add({"memory", fmt::format("{} of {}", FormatBytes(status.memory_bytes()),
                                   FormatBytes(status.max_memory_bytes()))});
  table.Add({"cache", fmt::format("{} of {}", FormatBytes(status.cache().resident_bytes()),
                                  FormatBytes(status.cache().capacity_bytes()))});
  table.Add({"database", Printable(status.database())});
  table.Add({"server", fmt::format("{}, up {} s", Printable(status.server_version()),
                                   FormatCount(status.uptime_seconds()))});
  for (const v1::UpkeepJob& job : status.upkeep())
    table.Add({Printable(job.kind()),
               fmt::format("{:.0f}% {}", 100 * job.share_done(), Printable(job.name()))});
  if (!status.read_only_reason().empty()) {
    table.Add({"READ-ONLY", Printable(status.read_only_reason())});
  }
  table.End();
  PrintCounts(printer, "label", "nodes", status.labels());
  PrintCounts(printer, "type", "relationships", status.types());
}

void RunStatus(Invocation& invocation) {
  const v1::GetStatusResponse status = invocation.client().GetStatus();
  Printer& printer = invocation.printer();
  if (printer.format() == OutputFormat::kTable) return PrintForPeople(printer, status);
  Record record = General(status);
  record.push_back({"cache", RawJson{ToJson(Cache(status.cache()))}});
  record.push_back({"labels", RawJson{ToJson(ByName(status.labels()))}});
  record.push_back({"types", RawJson{ToJson(ByName(status.types()))}});
  std::vector<std::string> jobs;
  for (const v1::UpkeepJob& job : status.upkeep()) {
    jobs.push_back(ToJson({{"kind", job.kind()},
                           {"name", job.name()},
                           {"share_done", RawJson{fmt::format("{:.3f}", job.share_done())}}}));
  }
  record.push_back({"upkeep", RawJson{fmt::format("[{}]", fmt::join(jobs, ","))}});
  printer.Print(record);
}

}  // namespace

Command StatusCommand() {
  return {.name = "status",
          .summary = "Show counts, labels, types and the server's state",
          .examples = {"nexus status", "nexus status --format json | jq .labels"},
          .run = RunStatus};
}

}  // namespace nexus::cli
