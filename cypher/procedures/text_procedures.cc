// Searching full-text and trigram indexes, alone or with a vector index, and their state.
#include "cypher/procedures/built_in.h"
#include "cypher/procedures/index_options.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/schema_text.h"
#include "cypher/procedures/searching.h"
#include "storage/index/hybrid/search.h"
#include "storage/index/text/version.h"
#include "storage/index/trigram/search.h"

namespace nexus::cypher {
namespace {

using Arguments = std::span<const Datum>;

constexpr double kDefaultMinSimilarity = 0.3;

auto TickOf(Context& context) {
  return [&context](uint64_t work) { context.Tick(work); };
}

fulltext::Syntax ReadSyntax(OptionMap& options) {
  constexpr std::array<std::string_view, 3> kNames = {"any_word", "all_words", "lucene"};
  return static_cast<fulltext::Syntax>(options.ReadChoice("syntax", kNames).value_or(0));
}

// Gives every match, but finds a few first and more only if they are asked for. So a query that
// ends in LIMIT 10 does not rank them all.
class Matches {
 public:
  Matches(const SearchTarget& target, Arguments arguments, Context& context)
      : target_(target),
        context_(context),
        index_(IndexNamed(arguments[0], IndexKind::kFullText, target, context)),
        search_{.text = TextOf(arguments[1], "query"),
                .syntax = fulltext::Syntax::kLucene,
                .accepts = HitFilter(target, {}, context)} {
    OptionMap options("Full-text search", arguments[2]);
    next_ = options.ReadWhole("skip").value_or(0);
    const std::optional<uint64_t> limit = options.ReadWhole("limit");
    end_ = limit ? next_ + *limit : UINT64_MAX;
    search_.analyzer = options.ReadText("analyzer").value_or("");
    options.Finish();
    Find(limit ? std::max<uint64_t>(end_, 1) : next_ + kFirstHits);
  }

  bool operator()(std::span<Datum> row) {
    if (next_ >= end_) return false;
    if (next_ == search_.k) Find(search_.k <= kFirstHits ? kFirstHits * kFirstHits * 4 : end_);
    if (next_ >= hits_.size()) return false;
    row[0] = Datum::OfWord(target_.kind, hits_[next_].id);
    row[1] = Datum::Float(hits_[next_++].score);
    return true;
  }

 private:
  static constexpr uint64_t kFirstHits = 16;

  void Find(uint64_t count) {
    search_.k = count;
    const std::vector<Hit> hits =
        fulltext::FindBest(context_.view().indexes(), index_, search_, TickOf(context_));
    hits_.assign(hits.begin(), hits.end());
  }

  const SearchTarget& target_;
  Context& context_;
  const IndexDefinition& index_;
  fulltext::Search search_;
  Buffer<Hit> hits_;
  uint64_t next_ = 0;
  uint64_t end_ = 0;
};

RowSource SearchText(const SearchTarget& target, Arguments arguments,
                     const Procedure::Filter& where, Context& context) {
  const IndexDefinition& index = IndexNamed(arguments[0], IndexKind::kFullText, target, context);
  HitFilter filter(target, where, context);
  OptionMap options("Full-text search", arguments[3]);
  const fulltext::Search search{.text = TextOf(arguments[2], "text"),
                                .syntax = ReadSyntax(options),
                                .k = HitCountOf(arguments[1]),
                                .accepts = std::cref(filter)};
  filter.ReadAmong(options);
  options.Finish();
  return SourceOfHits(target,
                      fulltext::FindBest(context.view().indexes(), index, search, TickOf(context)));
}

RowSource SearchSimilar(const SearchTarget& target, Arguments arguments,
                        const Procedure::Filter& where, Context& context) {
  const IndexDefinition& index = IndexNamed(arguments[0], IndexKind::kTrigram, target, context);
  HitFilter filter(target, where, context);
  OptionMap options("Similar text search", arguments[3]);
  const trigram::SimilarSearch search{
      TextOf(arguments[2], "text"), HitCountOf(arguments[1]),
      options.ReadNumber("minScore", 1).value_or(kDefaultMinSimilarity), std::cref(filter)};
  filter.ReadAmong(options);
  options.Finish();
  return SourceOfHits(
      target, trigram::FindSimilar(context.view().indexes(), index, search, TickOf(context)));
}

RowSource SearchHybrid(const SearchTarget& target, Arguments arguments,
                       const Procedure::Filter& where, Context& context) {
  HitFilter filter(target, where, context);
  OptionMap options("Hybrid search", arguments[5]);
  const Vector vector = FloatsOf(arguments[3]);
  hybrid::Search search{
      IndexNamed(arguments[0], IndexKind::kVector, target, context),
      IndexNamed(arguments[1], IndexKind::kFullText, target, context),
      hnsw::Search{.vector = vector, .k = HitCountOf(arguments[2]), .accepts = std::cref(filter)},
      TextOf(arguments[4], "text"),
      ReadSyntax(options),
      options.ReadCount("candidates", UINT32_MAX).value_or(0),
      options.ReadNumber("vectorWeight", hybrid::kMaxWeight).value_or(1),
      options.ReadNumber("textWeight", hybrid::kMaxWeight).value_or(1)};
  ReadAccuracyOptions(options, search.nearest);
  filter.ReadAmong(options);
  search.nearest.among = filter.among();
  options.Finish();
  Rows rows;
  for (const hybrid::FusedHit& hit : FindFused(context.view().indexes(), search, TickOf(context))) {
    Items& row =
        rows.emplace_back(Items{Datum::OfWord(target.kind, hit.id), Datum::Float(hit.score)});
    for (const hybrid::Place& place : {hit.by_vector, hit.by_text}) {
      row.push_back(place.rank == 0 ? Datum() : Datum::Integer(place.rank));
      row.push_back(place.rank == 0 ? Datum() : Datum::Float(place.score));
    }
  }
  return SourceOf(std::move(rows));
}

RowSource Analyzers(Arguments, Context&) {
  Rows rows;
  for (const fulltext::AnalyzerKind& kind : fulltext::AnalyzerKinds()) {
    rows.push_back(
        {Datum::String(kind.name), Datum::String(kind.description), StringList(kind.stop_words)});
  }
  return SourceOf(std::move(rows));
}

RowSource Analyze(Arguments arguments, Context& context) {
  Rows rows;
  fulltext::Analyzer({std::string(TextOf(arguments[1], "analyzer"))})
      .Analyze(TextOf(arguments[0], "text"), 0, [&](std::string_view term, uint32_t position) {
        context.Tick();
        rows.push_back({Datum::String(term), Datum::Integer(position)});
      });
  return SourceOf(std::move(rows));
}

RowSource TextIndexes(Arguments, Context& context) {
  const GraphView& view = context.view();
  const auto number = [&](uint64_t value) { return StoredSize(view, value); };
  Rows rows;
  for (const IndexDefinition& index : view.schema()->indexes) {
    const text::Version* found = text::FindVersion(view.state(), index);
    if (found == nullptr) continue;
    const text::Version& version = *found;
    rows.push_back({Datum::String(index.name), Datum::String(IndexTypeName(index.kind)),
                    number(version.parts.size()), number(version.bytes())});
  }
  return SortedSourceOf(std::move(rows), 0);
}

void AddSearches(const SearchTarget& target, ProcedureTable& table) {
  using namespace types;
  const Procedure::Input options{"options", kMap, Datum::Map({})};
  const std::vector<Procedure::Input> inputs = {
      {"indexName", kString}, {"numberOfHits", kInteger}, {"text", kString}, options};
  std::vector<Procedure::Output> outputs = {{target.word, Type::Of(target.kind)},
                                            {"score", kFloat}};
  const auto describe = [&](std::string_view which, std::string_view more) {
    return fmt::format("The {}s {}, the best first.{}", target.word, which, more);
  };
  table.Add({.name = fmt::format("db.index.fulltext.query{}s", target.title),
             .inputs = {{"indexName", kString}, {"queryString", kString}, options},
             .outputs = outputs,
             .description = describe("that match a query in Lucene's syntax", ""),
             .call = [&target](Arguments in, Context& context) -> RowSource {
               return Matches(target, in, context);
             }});
  table.Add({.name = fmt::format("fulltext.search{}s", target.title),
             .inputs = inputs,
             .outputs = outputs,
             .description = describe("that have the words of a plain text", kWhereIsInside),
             .filtered_call = std::bind_front(SearchText, std::cref(target))});
  table.Add({.name = fmt::format("text.similar{}s", target.title),
             .inputs = inputs,
             .outputs = outputs,
             .description = describe("whose text shares trigrams with one", kWhereIsInside),
             .filtered_call = std::bind_front(SearchSimilar, std::cref(target))});
  outputs.insert(outputs.end(), {{"vectorRank", kInteger},
                                 {"vectorScore", kFloat},
                                 {"textRank", kInteger},
                                 {"textScore", kFloat}});
  table.Add(
      {.name = fmt::format("hybrid.search{}s", target.title),
       .inputs = {{"vectorIndexName", kString},
                  {"fulltextIndexName", kString},
                  {"numberOfHits", kInteger},
                  {"vector", Type::ListOf(kNumber)},
                  {"text", kString},
                  options},
       .outputs = outputs,
       .description = describe("that rank best by a vector and a text together", kWhereIsInside),
       .filtered_call = std::bind_front(SearchHybrid, std::cref(target))});
}

}  // namespace

void AddTextProcedures(ProcedureTable& table) {
  using namespace types;
  for (const SearchTarget& target : kSearchTargets) AddSearches(target, table);
  table.Add(
      {.name = "db.index.fulltext.listAvailableAnalyzers",
       .outputs = {{"analyzer", kString}, {"description", kString}, {"stopwords", kStringList}},
       .description = "Lists the analyzers that a full-text index may have.",
       .call = Analyzers});
  table.Add({.name = "db.index.fulltext.awaitEventuallyConsistentIndexRefresh",
             .description = "Returns at once, as every commit is searchable at once.",
             .call = [](Arguments, Context&) { return RowSource(); }});
  table.Add({.name = "fulltext.analyze",
             .inputs = {{"text", kString},
                        {"analyzer", kString, Datum::String(FullTextOptions().analyzer)}},
             .outputs = {{"term", kString}, {"position", kInteger}},
             .description = "Shows the terms that an analyzer makes of a text.",
             .call = Analyze});
  table.Add({.name = "text.indexes",
             .outputs = {{"name", kString},
                         {"type", kString},
                         {"segments", kInteger},
                         {"bytes", kInteger}},
             .description = "Lists the full-text and text indexes, with their sizes.",
             .call = TextIndexes,
             .is_volatile = true});
}

}  // namespace nexus::cypher
