#include "cypher/procedures/gds/catalog.h"

#include "cypher/runtime/named_graphs.h"
#include "cypher/value/stored.h"

namespace nexus::cypher::gds {
namespace {

NamedGraphs& GraphsOf(Context& context) {
  if (context.named_graphs() != nullptr) return *context.named_graphs();
  throw Error(ErrorCode::kInvalidArgument, "Named graphs cannot be used here, as in a live query.");
}

NamedGraphs::Owner OwnerOf(const Context& context) {
  return {context.user(), context.view().rules_id()};
}

std::string_view GraphName(const Datum& name) {
  const Datum no_settings;
  return AlgorithmConfig("a named graph", no_settings).NameOf("graphName", name);
}

Error NoSuchGraph(std::string_view name, Context& context) {
  return Error(ErrorCode::kNotFound,
               "Graph with name `{}` does not exist on database `{}`. gds.graph.list shows yours.",
               name, DatabaseName(context));
}

Error NameTaken(std::string_view name) {
  return Error(ErrorCode::kInvalidArgument,
               "A graph with name '{}' already exists. Drop it first with gds.graph.drop.", name);
}

// Null if it has been dropped, even if another has taken its name.
Shared<Graph> LatestVersion(const Graph& graph, Context& context) {
  const Shared<Graph> latest = GraphsOf(context).Find(OwnerOf(context), graph.name);
  return latest && latest->memory == graph.memory ? latest : nullptr;
}

bool Replace(std::string_view name, const Shared<Graph>& expected, Shared<Graph> replacement,
             Context& context) {
  context.BeginSideEffect();
  return GraphsOf(context).Replace(OwnerOf(context), name, expected, std::move(replacement));
}

}  // namespace

Shared<Graph> FindGraph(const Datum& name, Context& context) {
  return GraphsOf(context).Find(OwnerOf(context), GraphName(name));
}

Shared<Graph> RequireGraph(const Datum& name, Context& context) {
  if (Shared<Graph> graph = FindGraph(name, context)) return graph;
  throw NoSuchGraph(name.string(), context);
}

std::vector<Shared<Graph>> ListGraphs(Context& context) {
  return GraphsOf(context).List(OwnerOf(context));
}

std::string_view DatabaseName(Context& context) { return GraphsOf(context).database(); }

Graph NewGraph(const Datum& name, Context& context) {
  context.BeginLongWork();
  if (FindGraph(name, context)) throw NameTaken(name.string());
  const PageRoot& pages = context.view().state().pages;
  return {.memory = std::make_shared<GraphMemory>(context.memory_quota()),
          .name = std::string(name.string()),
          .id_hold = context.view().HoldIds(),
          .saw_uncommitted_nodes =
              pages.is_draft() && !pages.DirtyPages(FileId::kNodes, pages.sequence() - 1).empty()};
}

void AddGraph(Graph graph, const Datum& configuration, Context& context) {
  graph.memory->Charge(sizeof(Graph) + 2 * graph.name.size() + 2 * configuration.weight());
  graph.configuration = Share(ToStored(configuration));
  graph.created = graph.modified = std::chrono::system_clock::now();
  const Shared<Graph> added = Share(std::move(graph));
  if (!Replace(added->name, nullptr, added, context)) throw NameTaken(added->name);
}

void ChangeGraph(const Graph& graph, Context& context, absl::FunctionRef<void(Graph&)> change) {
  while (const Shared<Graph> latest = LatestVersion(graph, context)) {
    Graph changed = *latest;
    change(changed);
    changed.modified = std::chrono::system_clock::now();
    if (Replace(graph.name, latest, Share(std::move(changed)), context)) return;
  }
  throw NoSuchGraph(graph.name, context);
}

void DropGraph(const Graph& graph, Context& context) {
  while (const Shared<Graph> latest = LatestVersion(graph, context)) {
    if (Replace(graph.name, latest, nullptr, context)) return;
  }
}

void IgnoreHints(AlgorithmConfig& config) {
  for (const std::string_view key :
       {"concurrency", "readConcurrency", "writeConcurrency", "jobId", "logProgress", "sudo"})
    config.Read(key);
}

}  // namespace nexus::cypher::gds
