#include <cmath>

#include "base/bytes.h"
#include "base/text/printable.h"
#include "cypher/query.h"

namespace nexus::cypher {

std::string PlanText(const std::vector<PlanStep>& plan) {
  constexpr size_t kMaxIndent = 20;
  const auto name_of = [&](const PlanStep& step) {
    std::string name;
    for (size_t level = std::min<size_t>(step.depth, kMaxIndent); level > 0; --level) {
      name += level == 1 && step.begins_subplan ? "+ " : "| ";
    }
    return name + step.name;
  };
  size_t width = std::string_view("step").size();
  for (const PlanStep& step : plan) width = std::max(width, name_of(step).size());
  const bool is_profile = !plan.empty() && plan[0].rows;
  std::string text = fmt::format("{:<{}}  {:>10}{}  details\n", "step", width, "estimated",
                                 is_profile ? "        rows         ms         KiB" : "");
  for (const PlanStep& step : plan) {
    text +=
        fmt::format("{:<{}}  {:>10.{}}", name_of(step), width,
                    std::max(std::round(step.estimated_rows), step.estimated_rows > 0 ? 1.0 : 0.0),
                    step.estimated_rows < 1e10 ? 10 : 3);
    if (step.rows && step.time_nanos) {
      text += fmt::format("  {:>10}  {:>9.3f}  {:>10}", *step.rows,
                          static_cast<double>(*step.time_nanos) / 1e6,
                          DivideRoundingUp(step.memory_bytes.value_or(0), 1024));
    }
    if (!step.details.empty()) text += "  " + Printable(step.details);
    text += '\n';
  }
  return text;
}

}  // namespace nexus::cypher
