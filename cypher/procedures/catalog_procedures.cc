// The names in a graph, and the state of its indexes.
#include <ranges>
#include <thread>
#include "base/scheduler/job.h"
#include "cypher/functions/entity.h"
#include "cypher/procedures/built_in.h"
#include "cypher/procedures/node_scans.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/running_builds.h"
#include "cypher/procedures/schema_text.h"
#include "cypher/procedures/searching.h"
#include "cypher/runtime/names.h"
#include "storage/index/hnsw/index.h"
#include "storage/schema/lookup.h"

namespace nexus::cypher {
namespace {

template <typename Id, typename Predicate>
RowSource Names(Context& context, uint32_t count, Predicate is_listed) {
  Rows rows;
  for (uint32_t id = 0; id < count; ++id) {
    context.Tick();
    if (is_listed(Id{id})) rows.push_back({Datum::String(context.view().Name(Id{id}))});
  }
  return SourceOf(std::move(rows));
}

bool IsInSchema(const GraphView& view, EntityKind entity, uint32_t label_or_type) {
  const auto names_it = [&](const auto& definition) {
    return definition.target.entity == entity && definition.target.Covers(label_or_type);
  };
  return std::ranges::any_of(view.schema()->indexes, names_it) ||
         std::ranges::any_of(view.schema()->constraints, names_it);
}

RowSource ListLabels(std::span<const Datum>, Context& context) {
  const GraphView& view = context.view();
  return Names<LabelId>(context, view.label_count(), [&](LabelId label) {
    return view.CountNodes(label) > 0 || IsInSchema(view, EntityKind::kNode, Raw(label));
  });
}

RowSource RelationshipTypes(std::span<const Datum>, Context& context) {
  const GraphView& view = context.view();
  return Names<TypeId>(context, view.type_count(), [&](TypeId type) {
    return view.CountRelationships(type) > 0 ||
           IsInSchema(view, EntityKind::kRelationship, Raw(type));
  });
}

RowSource PropertyKeys(std::span<const Datum>, Context& context) {
  const GraphView& view = context.view();
  std::vector<bool> is_listed(view.key_count(), !view.is_restricted());
  const auto list_keys = [&](auto entity) {
    for (const KeyId key : view.Keys(entity)) is_listed[Raw(key)] = true;
  };
  if (view.is_restricted()) {
    ForEachNode(context, std::nullopt, list_keys);
    ForEachRelationship(context,
                        [&](const Relationship& relationship) { list_keys(relationship.id); });
  }
  return Names<KeyId>(context, view.key_count(),
                      [&](KeyId key) -> bool { return is_listed[Raw(key)]; });
}

RowSource Visualization(std::span<const Datum>, Context& context) {
  const GraphView& view = context.view();
  ChargedMap<LabelId, Datum> labels;
  for (uint32_t id = 0; id < view.label_count(); ++id) {
    context.Tick(1 + view.schema()->indexes.size());
    if (view.CountNodes(LabelId{id}) == 0 && !IsInSchema(view, EntityKind::kNode, id)) continue;
    const auto is_on_it = [&](const auto& definition) {
      return definition.target.entity == EntityKind::kNode && definition.target.Covers(id);
    };
    std::vector<std::string> indexes;
    std::vector<std::string> constraints;
    for (const IndexDefinition& index : view.schema()->indexes) {
      if (is_on_it(index) && !index.is_unique)
        indexes.push_back(fmt::format("{}", fmt::join(KeyNames(view, index.target), ",")));
    }
    for (const ConstraintDefinition& constraint : view.schema()->constraints) {
      if (is_on_it(constraint)) constraints.push_back(CreateStatement(view, constraint));
    }
    const Datum name = Datum::String(view.Name(LabelId{id}));
    labels[LabelId{id}] =
        VirtualNode(Datum::List({name}), Datum::Map({{"name", name},
                                                     {"indexes", StringList(indexes)},
                                                     {"constraints", StringList(constraints)}}));
  }
  ChargedMap<std::tuple<LabelId, TypeId, LabelId>, bool> links;
  ForEachRelationship(context, [&](const Relationship& relationship) {
    const std::vector<LabelId> ends = view.Labels(relationship.end);
    for (const LabelId start : view.Labels(relationship.start)) {
      context.Tick(ends.size());
      for (const LabelId end : ends) links[{start, relationship.type, end}] = true;
    }
  });
  Items nodes;
  for (const auto& [id, label] : labels) nodes.push_back(label);
  Items relationships;
  for (const auto& [start, type, end] : links | std::views::keys) {
    const Datum properties = Datum::Map({{"name", Datum::String(view.Name(type))}});
    relationships.push_back(
        VirtualRelationship(labels[start], view.Name(type), properties, labels[end]));
  }
  return SourceOf({{Datum::List(std::move(nodes)), Datum::List(std::move(relationships))}});
}

int64_t SecondsIn(const Datum& timeout) {
  constexpr int64_t kMaxSeconds = 100'000'000;
  return timeout.is_null() ? 0 : std::clamp<int64_t>(timeout.integer(), 0, kMaxSeconds);
}

// For other transactions' builds: all, or the one of that name. Returns whether there was any.
bool AwaitBuilds(std::optional<std::string_view> name, const Datum& timeout, Context& context) {
  // They would be waiting for this transaction.
  if (context.view().state().pages.is_draft()) return false;
  std::vector<std::weak_ptr<UpkeepJob>> builds;
  for (const std::shared_ptr<UpkeepJob>& job : RunningBuilds(context.view())) {
    if (!name || job->subject().name == name) builds.push_back(job);
  }
  const auto deadline = Cancellation::Clock::now() + std::chrono::seconds(SecondsIn(timeout));
  while (!std::ranges::all_of(builds, &std::weak_ptr<UpkeepJob>::expired)) {
    context.BeginLongWork().Check();
    if (Cancellation::Clock::now() >= deadline) {
      throw Error(ErrorCode::kDeadlineExceeded, "An index is still being built after {} s.",
                  SecondsIn(timeout));
    }
    JobScope::Suspend();
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return !builds.empty();
}

// Only vector indexes are built after their commit, so one that is not committed has nothing to
// wait for.
void Await(std::span<const IndexDefinition> indexes, const Datum& timeout, Context& context) {
  const int64_t seconds = SecondsIn(timeout);
  const auto deadline = Cancellation::Clock::now() + std::chrono::seconds(seconds);
  const Epoch epoch = context.view().epoch();
  for (const IndexDefinition& index : indexes) {
    const auto& version = hnsw::VersionsOf(context.view().state()).by_index_id[index.id];
    if (!version || version->index()->created() > epoch) continue;
    const hnsw::Position committed =
        version->epoch() > epoch ? version->base_end() : version->end();
    if (version->index()->Await(committed, deadline, context.BeginLongWork())) continue;
    throw Error(
        ErrorCode::kDeadlineExceeded,
        "The index {} is not ready after {} s. Its searches are right meanwhile, but slower.",
        Quoted(index.name), seconds);
  }
}

const IndexDefinition& NamedIndex(const Datum& given, const Context& context) {
  const std::string_view name = TextOf(given, "index's name");
  if (const IndexDefinition* index = FindNamed(context.view().schema()->indexes, name))
    return *index;
  throw Error(ErrorCode::kNotFound, "There is no index called {}. SHOW INDEXES lists them.",
              Quoted(name));
}

RowSource AwaitIndexes(std::span<const Datum> arguments, Context& context) {
  AwaitBuilds(std::nullopt, arguments[0], context);
  Await(context.view().schema()->indexes, arguments[0], context);
  return {};
}

// Statistics follow the commits by themselves, so this has only to find the index.
RowSource ResampleIndex(std::span<const Datum> arguments, Context& context) {
  NamedIndex(arguments[0], context);
  return {};
}

RowSource AwaitIndex(std::span<const Datum> arguments, Context& context) {
  if (AwaitBuilds(TextOf(arguments[0], "index's name"), arguments[1], context)) return {};
  Await({&NamedIndex(arguments[0], context), 1}, arguments[1], context);
  return {};
}

}  // namespace

void AddCatalogProcedures(ProcedureTable& table) {
  const Procedure::Input timeout{"timeOutSeconds", types::kInteger, Datum::Integer(300)};
  table.Add({.name = "db.labels",
             .outputs = {{"label", types::kString}},
             .description = "Lists the labels that a node, an index or a constraint has.",
             .call = ListLabels});
  table.Add({.name = "db.relationshipTypes",
             .outputs = {{"relationshipType", types::kString}},
             .description = "Lists the types that a relationship, an index or a constraint has.",
             .call = RelationshipTypes});
  table.Add({.name = "db.propertyKeys",
             .outputs = {{"propertyKey", types::kString}},
             .description = "Lists every property key that has ever been used.",
             .call = PropertyKeys});
  table.Add({.name = "db.schema.visualization",
             .outputs = {{"nodes", types::kList}, {"relationships", types::kList}},
             .description = "Gives a virtual node for each label, and a virtual relationship for "
                            "each way in which two are connected.",
             .call = Visualization});
  const std::tuple<const char*, const char*, NameKind> kinds[] = {
      {"Label", "label", NameKind::kLabel},
      {"RelationshipType", "relationship type", NameKind::kType},
      {"Property", "property key", NameKind::kKey}};
  for (const auto& [title, noun, kind] : kinds) {
    table.Add({.name = fmt::format("db.create{}", title),
               .inputs = {{fmt::format("new{}", title), types::kString}},
               .description = fmt::format("Makes a {} known before anything has it.", noun),
               .call =
                   [which = kind](std::span<const Datum> arguments, Context& context) {
                     InternName(context.writer(), which, std::string(TextOf(arguments[0], "name")));
                     return RowSource();
                   },
               .writes = true});
  }
  table.Add({.name = "db.awaitIndex",
             .inputs = {{"indexName", types::kString}, timeout},
             .description = "Waits until an index is built and has caught up with the commits.",
             .call = AwaitIndex});
  table.Add({.name = "db.resampleIndex",
             .inputs = {{"indexName", types::kString}},
             .description = "Checks that an index exists. Its statistics need no resampling.",
             .call = ResampleIndex});
  table.Add({.name = "db.resampleOutdatedIndexes",
             .description = "Does nothing, as statistics follow the commits.",
             .call = [](std::span<const Datum>, Context&) { return RowSource(); }});
  table.Add({.name = "db.awaitIndexes",
             .inputs = {timeout},
             .description = "Waits until every index is built and has caught up with the commits.",
             .call = AwaitIndexes});
}

}  // namespace nexus::cypher
