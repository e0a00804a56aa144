#include "cypher/procedures/index_options.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include "cypher/procedures/option_map.h"
#include "cypher/procedures/rows.h"
#include "storage/index/index_method.h"

namespace nexus::cypher {
namespace {

constexpr std::array<std::string_view, 3> kMetricNames = {"cosine", "euclidean", "dot_product"};
constexpr const char* kDimensions = "vector.dimensions";
constexpr const char* kSimilarity = "vector.similarity_function";
constexpr const char* kM = "vector.hnsw.m";
constexpr const char* kEfConstruction = "vector.hnsw.ef_construction";
constexpr const char* kQuantization = "vector.quantization.enabled";
constexpr const char* kSkipInvalid = "vector.skip_invalid";
constexpr const char* kAnalyzer = "fulltext.analyzer";
constexpr const char* kStopWords = "fulltext.stop_words";
constexpr const char* kEventually = "fulltext.eventually_consistent";
constexpr const char* kExpires = "expires";
constexpr size_t kMaxStopWordBytes = 65536;

std::string MetricInCapitals(Metric metric) {
  return absl::AsciiStrToUpper(std::string(MetricName(metric)));
}

void ReadVectorOptions(OptionMap& config, VectorOptions& read) {
  read.metric = static_cast<Metric>(config.ReadChoice(kSimilarity, kMetricNames).value_or(0));
  read.dimensions = config.ReadCount(kDimensions, VectorOptions::kMaxDimensions).value_or(0);
  read.m = config.ReadCount(kM, VectorOptions::kMaxM).value_or(read.m);
  read.ef_construction = config.ReadCount(kEfConstruction, VectorOptions::kMaxEfConstruction)
                             .value_or(read.ef_construction);
  read.skips_invalid = config.ReadFlag(kSkipInvalid).value_or(true);
  config.ReadFlag(kQuantization);  // Scores are exact either way.
}

void ReadFullTextOptions(OptionMap& config, FullTextOptions& read) {
  if (const auto analyzer = config.ReadText(kAnalyzer)) read.analyzer = *analyzer;
  config.ReadFlag(kEventually);  // A commit is searchable at once either way.
  const Datum* list = config.Read(kStopWords);
  if (list == nullptr) return;
  const auto invalid = [&](const Datum& value) {
    return config.Invalid(
        kStopWords, fmt::format("a list of strings, of {} bytes in all at most", kMaxStopWordBytes),
        value);
  };
  if (!list->is(Kind::kList)) throw invalid(*list);
  std::vector<std::string>& words = read.stop_words.emplace();
  size_t bytes = 0;
  for (const Datum& word : list->list()) {
    if (!word.is(Kind::kString)) throw invalid(word);
    bytes += words.emplace_back(word.string()).size() + 1;
    if (bytes > kMaxStopWordBytes) throw invalid(*list);
  }
}

// Neo4j tunes its curve to these bounds. A point index here covers all coordinates alike.
void ReadPointOptions(OptionMap& config) {
  static constexpr std::array kBounds = {"spatial.cartesian.min",    "spatial.cartesian.max",
                                         "spatial.cartesian-3d.min", "spatial.cartesian-3d.max",
                                         "spatial.wgs-84.min",       "spatial.wgs-84.max",
                                         "spatial.wgs-84-3d.min",    "spatial.wgs-84-3d.max"};
  for (const char* name : kBounds) {
    const Datum* bound = config.Read(name);
    if (bound != nullptr &&
        (!bound->is(Kind::kList) || !std::ranges::all_of(bound->list(), &Datum::is_number))) {
      throw config.Invalid(name, "a list of numbers", *bound);
    }
  }
}

std::string StringLiteral(const std::string& text) {
  return '\'' + absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"'", "\\'"}}) + '\'';
}

std::string ConfigText(const VectorOptions& options) {
  const std::string dimensions =
      options.dimensions == 0 ? "" : fmt::format("`{}`: {}, ", kDimensions, options.dimensions);
  return fmt::format("{}`{}`: '{}', `{}`: {}, `{}`: {}{}", dimensions, kSimilarity,
                     MetricInCapitals(options.metric), kM, options.m, kEfConstruction,
                     options.ef_construction,
                     options.skips_invalid ? "" : fmt::format(", `{}`: false", kSkipInvalid));
}

std::string ConfigText(const FullTextOptions& options) {
  std::string text = fmt::format("`{}`: {}", kAnalyzer, StringLiteral(options.analyzer));
  if (!options.stop_words) return text;
  std::vector<std::string> words;
  std::ranges::transform(*options.stop_words, std::back_inserter(words), StringLiteral);
  return fmt::format("{}, `{}`: [{}]", text, kStopWords, fmt::join(words, ", "));
}

}  // namespace

IndexKind IndexKindOf(std::string_view word) {
  if (word.empty()) return IndexKind::kRange;
  std::vector<std::string_view> names;
  for (const IndexMethod* method : IndexMethods()) {
    if (word == method->traits().type_name) return method->kind();
    if (!method->traits().built_in_for) names.push_back(method->traits().type_name);
  }
  throw Error(ErrorCode::kInvalidArgument, "{} is not a kind of index. Write one of {}.",
              Quoted(word), fmt::join(names, ", "));
}

std::string_view IndexTypeName(IndexKind kind) { return RulesOf(kind).traits().type_name; }
std::string_view ProviderOf(IndexKind kind) { return RulesOf(kind).traits().providers.back(); }
std::string_view MetricName(Metric metric) { return kMetricNames[Raw(metric)]; }

void ReadIndexOptions(const Datum& options, IndexDefinition& index) {
  const std::string owner = fmt::format("CREATE {} INDEX", IndexTypeName(index.kind));
  OptionMap outer(owner, options);
  outer.ReadChoice("indexProvider", RulesOf(index.kind).traits().providers);
  if (index.kind == IndexKind::kRange) index.expires = outer.ReadFlag(kExpires).value_or(false);
  const Datum* map = outer.Read("indexConfig");
  outer.Finish();
  if (map == nullptr) return;
  if (!map->is(Kind::kMap)) throw outer.Invalid("indexConfig", "a map", *map);
  OptionMap config(owner, *map);
  if (index.kind == IndexKind::kVector) {
    ReadVectorOptions(config, index.vector);
  } else if (index.kind == IndexKind::kFullText) {
    ReadFullTextOptions(config, index.full_text);
  } else if (index.kind == IndexKind::kPoint) {
    ReadPointOptions(config);
  } else if (!map->map().empty()) {
    throw outer.Invalid("indexConfig", "empty", Datum::String(map->map().front().key));
  }
  config.Finish();
}

Datum DescribeIndexOptions(const IndexDefinition& index) {
  Entries config;
  if (const VectorOptions& options = index.vector; index.kind == IndexKind::kVector) {
    config = {{kSimilarity, Datum::String(MetricInCapitals(options.metric))},
              {kM, Datum::Integer(options.m)},
              {kEfConstruction, Datum::Integer(options.ef_construction)},
              {kQuantization, Datum::Boolean(true)}};
    if (options.dimensions != 0)
      config.push_back({kDimensions, Datum::Integer(options.dimensions)});
    if (!options.skips_invalid) config.push_back({kSkipInvalid, Datum::Boolean(false)});
  }
  if (const FullTextOptions& options = index.full_text; index.kind == IndexKind::kFullText) {
    config = {{kAnalyzer, Datum::String(options.analyzer)}, {kEventually, Datum::Boolean(false)}};
    if (options.stop_words) config.push_back({kStopWords, StringList(*options.stop_words)});
  }
  Entries options = {{"indexConfig", Datum::Map(std::move(config))},
                     {"indexProvider", Datum::String(ProviderOf(index.kind))}};
  if (index.expires) options.push_back({kExpires, Datum::Boolean(true)});
  return Datum::Map(std::move(options));
}

std::string IndexOptionsText(const IndexDefinition& index) {
  if (index.expires) return fmt::format(" OPTIONS {{{}: true}}", kExpires);
  if (index.kind != IndexKind::kVector && index.kind != IndexKind::kFullText) return "";
  return fmt::format(" OPTIONS {{indexConfig: {{{}}}}}", index.kind == IndexKind::kVector
                                                             ? ConfigText(index.vector)
                                                             : ConfigText(index.full_text));
}

}  // namespace nexus::cypher
