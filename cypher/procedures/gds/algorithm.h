// The table of GDS's algorithms. One entry adds one, in all its modes.
#pragma once

#include "cypher/procedures/gds/catalog.h"
#include "cypher/procedures/gds/edge_list.h"
#include "cypher/procedures/gds/selection.h"

namespace nexus::cypher::gds {

enum class Mode : uint8_t { kStream, kStats, kMutate, kWrite };

// One call of an algorithm. It lives, and does not move, for as long as the call's rows do.
struct Run {
  Run(std::string procedure, Mode run_mode, std::span<const Datum> arguments, Context& query);

  bool streams() const { return mode == Mode::kStream; }
  // The algorithm calls it once it has read its settings. It refuses any others.
  Edges Begin(Selection::Following following = {});
  Vertex ReadVertex(std::string_view key) {
    return VertexOf(config, key, config.Required(key), graph.nodes());
  }

  const std::string name;
  const Mode mode;
  Context& context;
  Meter meter;
  AlgorithmConfig config;
  Selection graph;
  std::optional<std::string_view> weight_property;
  Stopwatch stopwatch;
  Datum preparation_millis;
};

// An algorithm need fill in only what its mode uses.
struct Outcome {
  RowSource rows;   // For stream.
  Entries summary;  // For the others.
  // What mutate and write store: a value for each vertex of the selection, or relationships between
  // those, with one column.
  std::optional<NodeValues> values;
  std::optional<EdgeList> links;
  // More properties for the relationship at that position, which only write stores.
  std::function<Entries(size_t link)> more_properties;
};

struct Algorithm {
  enum class Stores : uint8_t {
    kNodeProperty,
    kScoredLinks,  // The settings name their property.
    kCostedLinks,  // Their property is totalCost.
  };

  std::string_view name;  // Between "gds." and the mode.
  std::string_view description;
  std::vector<Procedure::Output> stream_outputs;
  // The keys of the summary. The times, the counts of what is stored and the settings are added.
  std::vector<Procedure::Output> summary_outputs;
  Outcome (*run)(Run& run);
  bool takes_weights = true;
  Stores stores = Stores::kNodeProperty;
  std::vector<Mode> modes = {Mode::kStream, Mode::kStats, Mode::kMutate, Mode::kWrite};
};

std::vector<Algorithm> CentralityAlgorithms();
std::vector<Algorithm> CommunityAlgorithms();
std::vector<Algorithm> PathAlgorithms();
std::vector<Algorithm> SimilarityAlgorithms();

// For an algorithm whose rows are a node's id and its value.
Outcome OutcomeOf(Run& run, NodeValues values, Entries summary);

}  // namespace nexus::cypher::gds
