// Searching vector indexes, their state, and storing vectors.
#include "cypher/procedures/built_in.h"
#include "cypher/procedures/index_options.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/schema_commands.h"
#include "cypher/procedures/schema_text.h"
#include "cypher/procedures/searching.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/metric.h"

namespace nexus::cypher {
namespace {

using Arguments = std::span<const Datum>;

// The arguments are an index's name, k, a vector, and perhaps options.
RowSource SearchVectors(const SearchTarget& target, Arguments arguments,
                        const Procedure::Filter& where, Context& context) {
  const IndexDefinition& index = IndexNamed(arguments[0], IndexKind::kVector, target, context);
  const uint32_t k = HitCountOf(arguments[1]);
  const Vector vector = FloatsOf(arguments[2]);
  HitFilter filter(target, where, context);
  hnsw::Search search{.vector = vector, .k = k, .accepts = std::cref(filter)};
  if (arguments.size() > 3) {
    OptionMap options("Vector search", arguments[3]);
    ReadAccuracyOptions(options, search);
    filter.ReadAmong(options);
    search.among = filter.among();
    options.Finish();
  }
  const auto tick = [&](uint64_t work) { context.Tick(work); };
  return SourceOfHits(target, hnsw::FindNearest(context.view().indexes(), index, search, tick));
}

RowSource SetVector(Arguments arguments, Context& context) {
  const Datum& entity = arguments[0];
  RequireNotNull(entity, "node or relationship");
  context.RequireLive(entity);
  Vector vector = FloatsOf(arguments[2]);
  if (const auto fault = hnsw::FindFaultInElements(vector)) {
    throw Error(ErrorCode::kInvalidArgument, "The vector cannot be stored: {}.", *fault)
        .Because("InvalidVector");
  }
  context.Tick(vector.size() / 16);
  WriteTransaction& writer = context.writer();
  const KeyId key = writer.InternKey(TextOf(arguments[1], "key"));
  entity.is(Kind::kNode) ? writer.SetProperty(entity.node(), key, std::move(vector))
                         : writer.SetProperty(entity.relationship(), key, std::move(vector));
  return {};
}

RowSource CreateVectorIndex(Arguments arguments, Context& context) {
  RequireNotNull(arguments[3], "number of dimensions");
  RequireNotNull(arguments[4], "similarity function");
  const Datum config = Datum::Map(
      {{"vector.dimensions", arguments[3]}, {"vector.similarity_function", arguments[4]}});
  SchemaCommand command;
  command.action = SchemaCommand::Action::kCreateIndex;
  command.name = TextOf(arguments[0], "index's name");
  command.index_kind = "VECTOR";
  command.entity = EntityKind::kNode;
  command.labels_or_types.emplace_back(TextOf(arguments[1], "label"));
  command.keys.emplace_back(TextOf(arguments[2], "key"));
  command.options = Datum::Map({{"indexConfig", config}});
  Summary uncounted;
  RunSchemaCommand(command, context, uncounted);
  return {};
}

RowSource VectorIndexes(Arguments, Context& context) {
  const GraphView& view = context.view();
  const auto number = [](uint64_t value) { return Datum::Integer(static_cast<int64_t>(value)); };
  Rows rows;
  for (const IndexDefinition& index : view.schema()->indexes) {
    if (index.kind != IndexKind::kVector) continue;
    const hnsw::Version& version = hnsw::VersionOf(view.state(), index);
    const hnsw::Status status = version.status();
    const VectorOptions& options = index.vector;
    rows.push_back({Datum::String(index.name), Datum::String(EntityName(index.target)),
                    Datum::String(LabelOrTypeNames(view, index.target).front()),
                    Datum::String(view.Name(index.target.keys.front())),
                    options.dimensions == 0 ? Datum() : number(options.dimensions),
                    Datum::String(MetricName(options.metric)), number(options.m),
                    number(options.ef_construction), Datum::String(StateName(status.is_online)),
                    Datum::Float(100 * status.share_done), StoredSize(view, status.counts.vectors),
                    StoredSize(view, status.pending), StoredSize(view, status.counts.tombstones),
                    StoredSize(view, status.counts.memory_bytes),
                    Datum::String(version.index()->file_name())});
  }
  return SortedSourceOf(std::move(rows), 0);
}

}  // namespace

void AddVectorProcedures(ProcedureTable& table) {
  using namespace types;
  constexpr Type kVector = Type::ListOf(kNumber);
  for (const SearchTarget& target : kSearchTargets) {
    const Type type = Type::Of(target.kind);
    Procedure query{.name = fmt::format("db.index.vector.query{}s", target.title),
                    .inputs = {{"indexName", kString},
                               {"numberOfNearestNeighbours", kInteger},
                               {"query", kVector}},
                    .outputs = {{target.word, type}, {"score", kFloat}},
                    .description = fmt::format(
                        "The {}s whose vectors are nearest to one, the best first.", target.word),
                    .call = [&target](Arguments in, Context& context) {
                      return SearchVectors(target, in, {}, context);
                    }};
    Procedure search{.name = fmt::format("vector.search{}s", target.title),
                     .inputs = query.inputs,
                     .outputs = query.outputs,
                     .description = query.description + kWhereIsInside,
                     .filtered_call = std::bind_front(SearchVectors, target)};
    search.inputs.push_back({"options", kMap, Datum::Map({})});
    table.Add(std::move(query));
    table.Add(std::move(search));
    table.Add({.name = fmt::format("db.create.set{}VectorProperty", target.title),
               .inputs = {{target.word, type}, {"key", kString}, {"vector", kVector}},
               .description = "Stores a vector as 32-bit floats, in half the room that SET takes.",
               .call = SetVector,
               .writes = true});
  }
  table.Add({.name = "db.create.setVectorProperty",
             .inputs = {{"node", kNode}, {"key", kString}, {"vector", kVector}},
             .outputs = {{"node", kNode}},
             .description = "The older form of db.create.setNodeVectorProperty.",
             .call =
                 [](Arguments arguments, Context& context) {
                   SetVector(arguments, context);
                   return SourceOf({{arguments[0]}});
                 },
             .writes = true});
  table.Add({.name = "db.index.vector.createNodeIndex",
             .inputs = {{"indexName", kString},
                        {"label", kString},
                        {"propertyKey", kString},
                        {"vectorDimension", kInteger},
                        {"vectorSimilarityFunction", kString}},
             .description = "The older form of CREATE VECTOR INDEX.",
             .call = CreateVectorIndex,
             .changes_schema = true});
  table.Add({.name = "vector.indexes",
             .outputs = {{"name", kString},
                         {"entityType", kString},
                         {"labelOrType", kString},
                         {"property", kString},
                         {"dimensions", kInteger},
                         {"similarity", kString},
                         {"m", kInteger},
                         {"efConstruction", kInteger},
                         {"state", kString},
                         {"populationPercent", kFloat},
                         {"vectors", kInteger},
                         {"pending", kInteger},
                         {"tombstones", kInteger},
                         {"memoryBytes", kInteger},
                         {"file", kString}},
             .description = "Lists the vector indexes, with their sizes and progress.",
             .call = VectorIndexes,
             .is_volatile = true});
}

}  // namespace nexus::cypher
