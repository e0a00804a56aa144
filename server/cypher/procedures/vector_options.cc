#include "server/cypher/procedures/vector_options.h"

#include <absl/strings/ascii.h>

#include "server/cypher/procedures/option_map.h"

namespace nexus::cypher {
namespace {

constexpr std::array<std::string_view, 3> kMetricNames = {"cosine", "euclidean", "dot_product"};
constexpr const char* kDimensions = "vector.dimensions";
constexpr const char* kSimilarity = "vector.similarity_function";
constexpr const char* kM = "vector.hnsw.m";
constexpr const char* kEfConstruction = "vector.hnsw.ef_construction";
constexpr const char* kQuantization = "vector.quantization.enabled";

Metric ReadMetric(OptionMap& config) {
  const Datum* value = config.Read(kSimilarity);
  if (value == nullptr) return Metric::kCosine;
  const std::string name =
      value->is(Kind::kString) ? absl::AsciiStrToLower(std::string(value->string())) : "";
  const auto found = std::ranges::find(kMetricNames, name);
  if (found != kMetricNames.end()) return static_cast<Metric>(found - kMetricNames.begin());
  throw config.Invalid(kSimilarity, "'cosine', 'euclidean' or 'dot_product'", *value);
}

std::string MetricInCapitals(Metric metric) {
  return absl::AsciiStrToUpper(std::string(MetricName(metric)));
}

}  // namespace

std::string_view MetricName(Metric metric) { return kMetricNames[Raw(metric)]; }

VectorOptions ReadVectorOptions(const Datum& options) {
  constexpr std::string_view kOwner = "CREATE VECTOR INDEX";
  OptionMap outer(kOwner, options);
  const Datum* provider = outer.Read("indexProvider");
  if (provider != nullptr &&
      !(provider->is(Kind::kString) &&
        (provider->string() == kVectorProvider || provider->string() == "vector-1.0"))) {
    throw outer.Invalid("indexProvider", fmt::format("'{}'", kVectorProvider), *provider);
  }
  const Datum* map = outer.Read("indexConfig");
  outer.Finish();
  VectorOptions read;
  if (map == nullptr) return read;
  if (!map->is(Kind::kMap)) throw outer.Invalid("indexConfig", "a map", *map);

  OptionMap config(kOwner, *map);
  read.metric = ReadMetric(config);
  read.dimensions = config.ReadCount(kDimensions, VectorOptions::kMaxDimensions).value_or(0);
  read.m = config.ReadCount(kM, VectorOptions::kMaxM).value_or(read.m);
  read.ef_construction = config.ReadCount(kEfConstruction, VectorOptions::kMaxEfConstruction)
                             .value_or(read.ef_construction);
  config.ReadFlag(kQuantization);  // Scores are exact either way.
  config.Finish();
  return read;
}

Datum DescribeVectorOptions(const VectorOptions& options) {
  Entries config{{kSimilarity, Datum::String(MetricInCapitals(options.metric))},
                 {kM, Datum::Integer(options.m)},
                 {kEfConstruction, Datum::Integer(options.ef_construction)},
                 {kQuantization, Datum::Boolean(true)}};
  if (options.dimensions != 0) config.push_back({kDimensions, Datum::Integer(options.dimensions)});
  return Datum::Map({{"indexConfig", Datum::Map(std::move(config))},
                     {"indexProvider", Datum::String(kVectorProvider)}});
}

std::string VectorOptionsText(const VectorOptions& options) {
  const std::string dimensions =
      options.dimensions == 0 ? "" : fmt::format("`{}`: {}, ", kDimensions, options.dimensions);
  return fmt::format("OPTIONS {{indexConfig: {{{}`{}`: '{}', `{}`: {}, `{}`: {}}}}}", dimensions,
                     kSimilarity, MetricInCapitals(options.metric), kM, options.m, kEfConstruction,
                     options.ef_construction);
}

}  // namespace nexus::cypher
