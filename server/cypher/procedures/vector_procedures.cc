// Searching vector indexes, their state, and storing vectors.
#include "server/cypher/procedures/built_in.h"
#include "server/cypher/procedures/option_map.h"
#include "server/cypher/procedures/rows.h"
#include "server/cypher/procedures/schema_text.h"
#include "server/cypher/procedures/vector_options.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/metric.h"
#include "storage/index/hnsw/search.h"
#include "storage/index/hnsw/stored_vectors.h"

namespace nexus::cypher {
namespace {

using Arguments = std::span<const Datum>;

// What differs between a procedure for nodes and its twin for relationships.
struct Subject {
  EntityKind entity;
  Kind kind;
  const char* word;
  const char* title;
};
constexpr Subject kSubjects[] = {
    {EntityKind::kNode, Kind::kNode, "node", "Node"},
    {EntityKind::kRelationship, Kind::kRelationship, "relationship", "Relationship"}};

Datum NotNull(const Datum& argument, std::string_view what) {
  if (argument.is_null())
    throw Error(ErrorCode::kInvalidArgument, "The {} must not be null.", what);
  return argument;
}

Vector FloatsOf(const Datum& list) {
  Vector floats;
  floats.reserve(NotNull(list, "vector").list().size());
  for (const Datum& item : list.list()) {
    if (!item.is_number()) {
      throw Error(ErrorCode::kInvalidArgument,
                  "A vector must hold only numbers, but its element {} is {}.", floats.size(),
                  KindName(item.kind()));
    }
    floats.push_back(hnsw::ToFloat(item.number()));
  }
  return floats;
}

hnsw::IdSet ReadAmong(const OptionMap& options, const Datum& list, const Subject& subject,
                      Context& context) {
  const auto invalid = [&](const Datum& value) {
    return options.Invalid("among", fmt::format("a list of {}s", subject.word), value);
  };
  if (!list.is(Kind::kList)) throw invalid(list);
  hnsw::IdSet ids(list.list().size());
  for (const Datum& item : list.list()) {
    context.Tick();
    if (item.is_null()) continue;
    if (!item.is(subject.kind)) throw invalid(item);
    ids.insert(item.word());
  }
  return ids;
}

// The arguments are an index's name, k, a vector, and perhaps options.
RowSource Search(const Subject& subject, Arguments arguments, const Procedure::Accepts& accepts,
                 Context& context) {
  const IndexDefinition& index = hnsw::RequireVectorIndex(
      *context.view().schema(), NotNull(arguments[0], "index's name").string());
  if (index.target.entity != subject.entity) {
    throw Error(ErrorCode::kInvalidArgument, "The index {} is not on {}s.", Quoted(index.name),
                subject.word);
  }
  const int64_t k = NotNull(arguments[1], "number of neighbours").integer();
  const Vector vector = FloatsOf(arguments[2]);
  hnsw::Search search{vector, static_cast<uint32_t>(std::clamp<int64_t>(k, 0, UINT32_MAX))};
  hnsw::IdSet among;
  if (arguments.size() > 3) {
    OptionMap options("Vector search", arguments[3]);
    search.ef = options.ReadCount("ef", UINT32_MAX).value_or(0);
    search.exact = options.ReadFlag("exact").value_or(false);
    const Datum* list = options.Read("among");
    // Ignoring a null would show what the filter is there to hide.
    if (list == nullptr && !arguments[3].is_null()) list = arguments[3].Find("among");
    if (list != nullptr) search.among = &(among = ReadAmong(options, *list, subject, context));
    options.Finish();
  }
  search.accepts = [&](uint64_t id) {
    const Datum entity = Datum::OfWord(subject.kind, id);
    return !context.IsDeleted(entity) && (!accepts || accepts(entity));
  };
  const auto tick = [&](uint64_t work) { context.Tick(work); };
  const std::vector<hnsw::Hit> found =
      hnsw::FindNearest(context.view().state(), index, search, tick);
  return [kind = subject.kind,
          hits = Buffer<hnsw::Hit>(found.rbegin(), found.rend())](std::span<Datum> row) mutable {
    if (hits.empty()) return false;
    row[0] = Datum::OfWord(kind, hits.back().id);
    row[1] = Datum::Float(hits.back().score);
    hits.pop_back();
    return true;
  };
}

RowSource SetVector(Arguments arguments, Context& context) {
  const Datum entity = NotNull(arguments[0], "node or relationship");
  context.RequireLive(entity);
  Vector vector = FloatsOf(arguments[2]);
  if (const auto fault = hnsw::FindFaultInElements(vector)) {
    throw Error(ErrorCode::kInvalidArgument, "The vector cannot be stored: {}.", *fault)
        .Because("InvalidVector");
  }
  context.Tick(vector.size() / 16);
  WriteTransaction& writer = context.writer();
  const KeyId key = writer.InternKey(NotNull(arguments[1], "key").string());
  entity.is(Kind::kNode) ? writer.SetProperty(entity.node(), key, std::move(vector))
                         : writer.SetProperty(entity.relationship(), key, std::move(vector));
  return {};
}

RowSource Indexes(Arguments, Context& context) {
  const GraphView& view = context.view();
  const auto number = [](uint64_t value) { return Datum::Integer(static_cast<int64_t>(value)); };
  Rows rows;
  for (const IndexDefinition& index : view.schema()->indexes) {
    if (index.kind != IndexKind::kVector) continue;
    const hnsw::Version& version = *view.state().vectors.by_index_id[index.id];
    const hnsw::Status status = version.status();
    const VectorOptions& options = index.vector;
    rows.push_back({Datum::String(index.name), Datum::String(EntityName(index.target)),
                    Datum::String(LabelOrTypeName(view, index.target)),
                    Datum::String(view.Name(index.target.keys.front())),
                    options.dimensions == 0 ? Datum() : number(options.dimensions),
                    Datum::String(MetricName(options.metric)), number(options.m),
                    number(options.ef_construction), Datum::String(StateName(status.is_online)),
                    Datum::Float(100 * status.share_done), number(status.counts.vectors),
                    number(status.pending), number(status.counts.tombstones),
                    number(status.counts.memory_bytes),
                    Datum::String(version.index()->file_name())});
  }
  return SortedSourceOf(std::move(rows), 0);
}

}  // namespace

void AddVectorProcedures(ProcedureTable& table) {
  using namespace types;
  constexpr Type kVector = Type::ListOf(kNumber);
  for (const Subject& subject : kSubjects) {
    const Type type = Type::Of(subject.kind);
    Procedure query{.name = fmt::format("db.index.vector.query{}s", subject.title),
                    .inputs = {{"indexName", kString},
                               {"numberOfNearestNeighbours", kInteger},
                               {"query", kVector}},
                    .outputs = {{subject.word, type}, {"score", kFloat}},
                    .description = fmt::format(
                        "The {}s whose vectors are nearest to one, the best first.", subject.word),
                    .call = [&subject](Arguments in, Context& context) {
                      return Search(subject, in, {}, context);
                    }};
    Procedure search{
        .name = fmt::format("vector.search{}s", subject.title),
        .inputs = query.inputs,
        .outputs = query.outputs,
        .description = query.description + " The WHERE after YIELD is applied inside the search.",
        .filtered_call = std::bind_front(Search, subject)};
    search.inputs.push_back({"options", kMap, Datum::Map({})});
    table.Add(std::move(query));
    table.Add(std::move(search));
    table.Add({.name = fmt::format("db.create.set{}VectorProperty", subject.title),
               .inputs = {{subject.word, type}, {"key", kString}, {"vector", kVector}},
               .description = "Stores a vector as 32-bit floats, in half the room that SET takes.",
               .call = SetVector,
               .writes = true});
  }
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
             .call = Indexes});
}

}  // namespace nexus::cypher
