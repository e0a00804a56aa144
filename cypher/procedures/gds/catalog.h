// The caller's named graphs. Each function throws kInvalidArgument for a name that is no string,
// or where there can be no named graphs.
#pragma once

#include "base/text/printable.h"
#include "cypher/procedures/gds/graph.h"

namespace nexus::cypher::gds {

// Null if there is none.
Shared<Graph> FindGraph(const Datum& name, Context& context);
// Throws kNotFound.
Shared<Graph> RequireGraph(const Datum& name, Context& context);
std::vector<Shared<Graph>> ListGraphs(Context& context);
std::string_view DatabaseName(Context& context);

// One with no parts yet. Throws kInvalidArgument if the name is taken, as AddGraph does.
Graph NewGraph(const Datum& name, Context& context);

// Each of these must be its procedure's last step that can fail, since no rollback undoes it.

void AddGraph(Graph graph, const Datum& configuration, Context& context);
// Applies `change` to the latest version of the graph. Throws kNotFound if it has been dropped.
void ChangeGraph(const Graph& graph, Context& context, absl::FunctionRef<void(Graph&)> change);
void DropGraph(const Graph& graph, Context& context);

// Accepts the settings that only tune how GDS runs.
void IgnoreHints(AlgorithmConfig& config);

// The error for a label, type or property that a graph lacks. `known` is a ByName of those it has.
Error NotInGraph(const Graph& graph, std::string_view what, std::string_view name,
                 const auto& known) {
  std::string listed;
  for (const auto& [each, part] : known) {
    if (listed.size() > 1000) break;
    listed += (listed.empty() ? "" : ", ") + Quoted(each);
  }
  return Error(ErrorCode::kInvalidArgument, "The graph {} has no {} {}. It has {}.",
               Quoted(graph.name), what, Quoted(name), listed.empty() ? "none" : listed);
}

// The time that a step takes.
class Stopwatch {
 public:
  // In milliseconds, since the last call.
  Datum Lap() {
    const auto last = std::exchange(start_, std::chrono::steady_clock::now());
    return Datum::Integer((start_ - last) / std::chrono::milliseconds(1));
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace nexus::cypher::gds
