#include <cmath>

#include "cypher/procedures/gds/algorithm.h"
#include "cypher/procedures/gds/distribution.h"
#include "storage/algorithms/closeness.h"
#include "storage/algorithms/degree.h"

namespace nexus::cypher::gds {
namespace {

Outcome Scores(Run& run, Array<double> scores, Entries summary = {}) {
  if (!run.streams()) {
    summary.push_back(
        {"centralityDistribution", DistributionOf({scores, run.meter.memory()}, false, run.meter)});
  }
  return OutcomeOf(run, NodeValues(std::move(scores)), std::move(summary));
}

// Turns each score into (score - shift) / divisor, or into its logarithm.
class Scaler {
 public:
  // From a name, or a map with a `type`.
  explicit Scaler(AlgorithmConfig& config) {
    const Datum* given = config.Read("scaler");
    if (given == nullptr) return;
    const Datum map = given->is(Kind::kMap) ? *given : Datum::Map({{"type", *given}});
    const std::string owner = fmt::format("the scaler of {}", config.owner());
    AlgorithmConfig settings(owner, map);
    type_ =
        static_cast<ScalerType>(settings.Choice("type", {"none", "minmax", "max", "mean", "center",
                                                         "stdscore", "l1norm", "l2norm", "log"}));
    offset_ = settings.Number("offset", 0, 0, kMaxWeight);
    settings.Finish();
  }

  void Apply(std::span<double> scores) const {
    if (type_ == kNone || scores.empty()) return;
    if (type_ == kLog) {
      for (double& score : scores) score = std::log(score + offset_);
      return;
    }
    const auto [least, most] = std::ranges::minmax(scores);
    const auto count = static_cast<double>(scores.size());
    double sum = 0;
    for (const double score : scores) sum += score;
    const bool centers = type_ == kMean || type_ == kCenter || type_ == kStdScore;
    const double shift = centers ? sum / count : (type_ == kMinMax ? least : 0);
    double squares = 0;
    for (const double score : scores) squares += (score - shift) * (score - shift);
    // By type.
    const double divisors[] = {
        1,   most - least,      most, most - least, 1, std::sqrt(squares / count),
        sum, std::sqrt(squares)};
    const double divisor = divisors[type_];
    for (double& score : scores) score = divisor < 1e-15 ? 0 : (score - shift) / divisor;
  }

 private:
  enum ScalerType : uint8_t { kNone, kMinMax, kMax, kMean, kCenter, kStdScore, kL1, kL2, kLog };

  ScalerType type_ = kNone;
  double offset_ = 0;
};

Outcome RunPageRank(Run& run) {
  const PageRankOptions options{.damping_factor = run.config.Number("dampingFactor", 0.85, 0, 1),
                                .max_iterations = run.config.Count("maxIterations", 20),
                                .tolerance = run.config.Number("tolerance", 1e-7, 0, kMaxWeight)};
  const Scaler scaler(run.config);
  auto restarts = run.meter.NewArray<Restart>();
  if (const Datum* sources = run.config.Read("sourceNodes"))
    restarts = RestartsOf(run.config, "sourceNodes", *sources, run.graph.nodes(), run.meter);
  const Edges edges = run.Begin();
  if (restarts.empty()) {
    restarts.reserve(edges.size());
    for (Vertex vertex = 0; vertex < edges.size(); ++vertex) restarts.push_back({vertex});
  }
  RankRounds ranks = UnnormalizedPageRank(edges, restarts, options, run.meter);
  scaler.Apply(ranks.scores);
  return Scores(run, std::move(ranks.scores),
                {{"ranIterations", CountOf(ranks.iterations)},
                 {"didConverge", Datum::Boolean(ranks.has_converged)}});
}

Outcome RunBetweenness(Run& run) {
  BetweennessOptions options = ReadBetweennessOptions(run.config);
  options.is_undirected = run.graph.is_undirected();
  return Scores(run, Betweenness(run.Begin(), options, run.meter));
}

Outcome RunCloseness(Run& run) {
  const bool uses_wasserman_faust = run.config.Flag("useWassermanFaust");
  return Scores(run, Closeness(run.Begin(), uses_wasserman_faust, run.meter));
}

Outcome RunDegree(Run& run) {
  const size_t orientation = run.config.Choice("orientation", {"natural", "reverse", "undirected"});
  const bool counts_outgoing = orientation != 1;
  const bool counts_incoming = orientation != 0;
  const Edges edges = run.Begin();
  Array<double> degrees =
      counts_outgoing ? Degrees(edges, run.meter) : run.meter.NewArray<double>(edges.size());
  for (Vertex vertex = 0; counts_incoming && vertex < edges.size(); ++vertex) {
    edges.ForEachEdge(vertex, run.meter,
                      [&](Vertex target, double weight) { degrees[target] += weight; });
  }
  return Scores(run, std::move(degrees));
}

}  // namespace

std::vector<Algorithm> CentralityAlgorithms() {
  using namespace types;
  const std::vector<Procedure::Output> scores{{"nodeId", kInteger}, {"score", kFloat}};
  const Procedure::Output distribution{"centralityDistribution", kMap};
  return {
      {.name = "pageRank",
       .description = "Scores each node by the scores of the nodes that link to it.",
       .stream_outputs = scores,
       .summary_outputs = {{"ranIterations", kInteger}, {"didConverge", kBoolean}, distribution},
       .run = RunPageRank},
      {.name = "betweenness",
       .description = "Scores each node by the shortest paths that pass through it.",
       .stream_outputs = scores,
       .summary_outputs = {distribution},
       .run = RunBetweenness},
      {.name = "closeness",
       .description = "Scores each node by how few hops it is from those that can reach it.",
       .stream_outputs = scores,
       .summary_outputs = {distribution},
       .run = RunCloseness,
       .takes_weights = false},
      {.name = "degree",
       .description = "Gives each node the number, or the total weight, of its relationships.",
       .stream_outputs = scores,
       .summary_outputs = {distribution},
       .run = RunDegree}};
}

}  // namespace nexus::cypher::gds
