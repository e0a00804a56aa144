#include "server/bolt/summary.h"

#include "cypher/query.h"
#include "cypher/syntax/diagnostics.h"
#include "server/bolt/options.h"
#include "server/service/neo4j_codes.h"

namespace nexus::bolt {
namespace {

using Counts = cypher::UpdateCounts;

constexpr std::pair<std::string_view, uint64_t Counts::*> kCounters[] = {
    {"nodes-created", &Counts::nodes_created},
    {"nodes-deleted", &Counts::nodes_deleted},
    {"relationships-created", &Counts::relationships_created},
    {"relationships-deleted", &Counts::relationships_deleted},
    {"properties-set", &Counts::properties_set},
    {"labels-added", &Counts::labels_added},
    {"labels-removed", &Counts::labels_removed},
    {"indexes-added", &Counts::indexes_added},
    {"indexes-removed", &Counts::indexes_removed},
    {"constraints-added", &Counts::constraints_added},
    {"constraints-removed", &Counts::constraints_removed},
    {"system-updates", &Counts::system_updates},
};

void WriteWarning(const cypher::Warning& warning, std::string_view text, Writer& out) {
  out.Map(warning.offset ? 6 : 5);
  const neo4j::Notification notification(warning);
  out.String("code").String(notification.code);
  out.String("title").String(warning.message).String("description").String(warning.message);
  out.String("severity").String(notification.severity);
  out.String("category").String(notification.category);
  if (!warning.offset) return;
  const TextPosition position = cypher::PositionOf(text, *warning.offset);
  const auto begins_character = [](char byte) { return (byte & 0xC0) != 0x80; };
  out.String("position")
      .Map(3)
      .String("line")
      .Integer(position.line)
      .String("column")
      .Integer(position.column);
  out.String("offset").Integer(
      std::ranges::count_if(text.substr(0, position.offset), begins_character));
}

// The steps are in pre-order, so with each one's children last no recursion is needed.
void WritePlan(const std::vector<cypher::PlanStep>& steps, Writer& out) {
  std::vector<size_t> children(steps.size());
  std::vector<size_t> latest_at_depth;
  for (size_t place = 0; place < steps.size(); ++place) {
    const size_t depth = steps[place].depth;
    if (place > 0)
      ++children[latest_at_depth.at(
          depth < latest_at_depth.size() && !steps[place].begins_subplan ? depth : depth - 1)];
    latest_at_depth.resize(depth + 1);
    latest_at_depth[depth] = place;
  }
  for (size_t place = 0; place < steps.size(); ++place) {
    const cypher::PlanStep& step = steps[place];
    out.Map(step.rows ? 7 : 4)
        .String("operatorType")
        .String(step.name)
        .String("identifiers")
        .List(0);
    out.String("args").Map((place == 0 ? 3 : 2) + (step.memory_bytes ? 1 : 0));
    if (step.memory_bytes) out.String("Memory").Unsigned(*step.memory_bytes);
    out.String("Details").String(step.details).String("EstimatedRows").Float(step.estimated_rows);
    if (place == 0) out.String("string-representation").String(cypher::PlanText(steps));
    if (step.rows) {
      // Drivers need dbHits, which Nexus does not count.
      out.String("rows").Unsigned(*step.rows).String("dbHits").Integer(0);
      out.String("time").Unsigned(step.time_nanos.value_or(0));
    }
    out.String("children").List(children[place]);
  }
}

}  // namespace

void WriteSummary(const ResultSummary& result, Writer& out) {
  const cypher::Summary& summary = result.summary;
  const auto counters = static_cast<size_t>(std::ranges::count_if(
      kCounters, [&](const auto& counter) { return summary.counts.*counter.second > 0; }));
  const std::array has{!result.bookmark.empty(), counters > 0, !summary.warnings.empty(),
                       !summary.plan.empty()};
  out.Map(3 + std::ranges::count(has, true));
  out.String("type").String(result.type).String("t_last").Integer(result.milliseconds);
  out.String("db").String(result.database);
  if (!result.bookmark.empty()) out.String("bookmark").String(result.bookmark);
  if (counters > 0) {
    out.String("stats").Map(counters + 1);
    out.String(summary.counts.system_updates > 0 ? "contains-system-updates" : "contains-updates")
        .Boolean(true);
    for (const auto& [name, count] : kCounters) {
      if (summary.counts.*count > 0) out.String(name).Unsigned(summary.counts.*count);
    }
  }
  if (!summary.warnings.empty()) out.String("notifications").List(summary.warnings.size());
  for (const cypher::Warning& warning : summary.warnings) WriteWarning(warning, result.text, out);
  if (!summary.plan.empty())
    WritePlan(summary.plan, out.String(summary.plan[0].rows ? "profile" : "plan"));
}

}  // namespace nexus::bolt
