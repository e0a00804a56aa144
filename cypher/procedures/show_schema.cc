// SHOW INDEXES and SHOW CONSTRAINTS.
#include "cypher/procedures/index_options.h"
#include "cypher/procedures/listing_subjects.h"
#include "cypher/procedures/property_types.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/running_builds.h"
#include "cypher/procedures/schema_text.h"
#include "storage/index/index_method.h"
#include "storage/schema/lookup.h"

namespace nexus::cypher {
namespace {

constexpr size_t kNameColumn = 1;

// Reads are not counted, so the three columns about them are null.
Items IndexRow(const GraphView& view, const IndexDefinition& index,
               const ConstraintDefinition* owner, IndexStatus status) {
  const Datum name = Datum::String(index.name);
  return {Datum::Integer(index.id),
          name,
          Datum::String(StateName(status.is_online)),
          Datum::Float(100 * status.share_done),
          Datum::String(IndexTypeName(index.kind)),
          Datum::String(EntityName(index.target)),
          StringList(LabelOrTypeNames(view, index.target)),
          StringList(KeyNames(view, index.target)),
          Datum::String(ProviderOf(index.kind)),
          index.is_unique ? name : Datum(),
          Datum(),
          Datum(),
          Datum(),
          DescribeIndexOptions(index),
          Datum::String(""),
          Datum::String(owner != nullptr ? CreateStatement(view, *owner)
                                         : CreateStatement(view, index))};
}

// They cannot be dropped, so only SHOW LOOKUP INDEXES lists them: scripts drop all that SHOW
// INDEXES lists.
Rows LookupIndexRows() {
  Rows rows;
  for (const auto& [name, entity, subject] :
       {std::tuple("label_lookup", "NODE", "(n) ON EACH labels(n)"),
        std::tuple("type_lookup", "RELATIONSHIP", "()-[r]-() ON EACH type(r)")}) {
    const Datum provider = Datum::String("token-lookup-1.0");
    rows.push_back({Datum::Integer(-1 - std::ssize(rows)), Datum::String(name),
                    Datum::String(StateName(true)), Datum::Float(100), Datum::String("LOOKUP"),
                    Datum::String(entity), Datum(), Datum(), provider, Datum(), Datum(), Datum(),
                    Datum(),
                    Datum::Map({{"indexConfig", Datum::Map({})}, {"indexProvider", provider}}),
                    Datum::String(""),
                    Datum::String(fmt::format("CREATE LOOKUP INDEX `{}` FOR {}", name, subject))});
  }
  return rows;
}

std::string ConstraintTypeName(const ConstraintDefinition& constraint) {
  const std::string entity(EntityName(constraint.target));
  if (constraint.kind == ConstraintKind::kExists) return entity + "_PROPERTY_EXISTENCE";
  if (constraint.kind == ConstraintKind::kType) return entity + "_PROPERTY_TYPE";
  if (constraint.kind == ConstraintKind::kKey) return entity + "_KEY";
  return constraint.target.entity == EntityKind::kNode ? "UNIQUENESS" : "RELATIONSHIP_UNIQUENESS";
}

Items ConstraintRow(const GraphView& view, const ConstraintDefinition& constraint) {
  const Datum name = Datum::String(constraint.name);
  const bool is_type = constraint.kind == ConstraintKind::kType;
  return {Datum::Integer(constraint.id),
          name,
          Datum::String(ConstraintTypeName(constraint)),
          Datum::String(EntityName(constraint.target)),
          StringList(LabelOrTypeNames(view, constraint.target)),
          StringList(KeyNames(view, constraint.target)),
          HasIndex(constraint.kind) ? name : Datum(),
          is_type ? Datum::String(AllowedTypesText(constraint.allowed)) : Datum(),
          HasIndex(constraint.kind) ? DescribeIndexOptions({}) : Datum(),
          Datum::String(CreateStatement(view, constraint))};
}

struct ConstraintFilter {
  bool Matches(const ConstraintDefinition& constraint) const {
    return (!entity || entity == constraint.target.entity) && (!kind || kind == constraint.kind);
  }

  std::optional<EntityKind> entity;
  std::optional<ConstraintKind> kind;
};

std::optional<ConstraintFilter> ParseConstraintFilter(std::string_view words) {
  using enum ConstraintKind;
  static constexpr std::pair<std::string_view, EntityKind> kEntities[] = {
      {"NODE ", EntityKind::kNode},
      {"REL ", EntityKind::kRelationship},
      {"RELATIONSHIP ", EntityKind::kRelationship}};
  static constexpr std::pair<std::string_view, ConstraintKind> kKinds[] = {
      {"UNIQUE", kUnique},    {"UNIQUENESS", kUnique},     {"EXIST", kExists},
      {"EXISTENCE", kExists}, {"PROPERTY EXIST", kExists}, {"PROPERTY EXISTENCE", kExists},
      {"KEY", kKey},          {"PROPERTY TYPE", kType}};
  ConstraintFilter filter;
  if (words.empty() || words == "ALL") return filter;
  for (const auto& [prefix, entity] : kEntities) {
    if (filter.entity || !words.starts_with(prefix)) continue;
    words.remove_prefix(prefix.size());
    filter.entity = entity;
  }
  for (const auto& [text, kind] : kKinds) {
    if (words == text) filter.kind = kind;
  }
  return filter.kind ? std::optional(filter) : std::nullopt;
}

}  // namespace

std::optional<Listing> ListIndexes(std::string_view filter) {
  using namespace types;
  const bool lists_all = filter.empty() || filter == "ALL";
  const auto is_named = [&](const IndexMethod* method) {
    return method->traits().type_name == filter;
  };
  if (!lists_all && std::ranges::none_of(IndexMethods(), is_named)) return std::nullopt;
  const auto call = [lists_all, type = std::string(filter)](std::span<const Datum>,
                                                            Context& context) {
    Rows rows = type == "LOOKUP" ? LookupIndexRows() : Rows();
    const GraphView& view = context.view();
    const auto add = [&](const IndexDefinition& index, const ConstraintDefinition* owner,
                         IndexStatus status) {
      context.Tick();
      if (lists_all || IndexTypeName(index.kind) == type)
        rows.push_back(IndexRow(view, index, owner, status));
    };
    for (const IndexDefinition& index : view.schema()->indexes) {
      add(index, FindNamed(view.schema()->constraints, index.name),
          MethodOf(index.kind).StatusOf(view.state(), index));
    }
    for (const std::shared_ptr<UpkeepJob>& job : RunningBuilds(view)) {
      const UpkeepJob::Subject& build = job->subject();
      if (build.index)
        add(*build.index, build.constraint ? &*build.constraint : nullptr,
            {false, job->share_done()});
    }
    return SortedSourceOf(std::move(rows), kNameColumn);
  };
  return MakeListing({.name = "SHOW INDEXES",
                      .outputs = {{"id", kInteger},
                                  {"name", kString},
                                  {"state", kString},
                                  {"populationPercent", kFloat},
                                  {"type", kString},
                                  {"entityType", kString},
                                  {"labelsOrTypes", kStringList},
                                  {"properties", kStringList},
                                  {"indexProvider", kString},
                                  {"owningConstraint", kString},
                                  {"lastRead", kDateTime},
                                  {"readCount", kInteger},
                                  {"trackedSince", kDateTime},
                                  {"options", kMap},
                                  {"failureMessage", kString},
                                  {"createStatement", kString}},
                      .call = call,
                      .is_volatile = true},
                     12);
}

std::optional<Listing> ListConstraints(std::string_view filter) {
  using namespace types;
  const std::optional<ConstraintFilter> parsed = ParseConstraintFilter(filter);
  if (!parsed) return std::nullopt;
  const auto call = [wanted = *parsed](std::span<const Datum>, Context& context) {
    Rows rows;
    for (const ConstraintDefinition& constraint : context.view().schema()->constraints) {
      context.Tick();
      if (wanted.Matches(constraint)) rows.push_back(ConstraintRow(context.view(), constraint));
    }
    return SortedSourceOf(std::move(rows), kNameColumn);
  };
  return MakeListing({.name = "SHOW CONSTRAINTS",
                      .outputs = {{"id", kInteger},
                                  {"name", kString},
                                  {"type", kString},
                                  {"entityType", kString},
                                  {"labelsOrTypes", kStringList},
                                  {"properties", kStringList},
                                  {"ownedIndex", kString},
                                  {"propertyType", kString},
                                  {"options", kMap},
                                  {"createStatement", kString}},
                      .call = call},
                     8);
}

}  // namespace nexus::cypher
