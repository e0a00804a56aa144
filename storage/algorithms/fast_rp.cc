#include "storage/algorithms/fast_rp.h"

#include <cmath>

#include "storage/algorithms/degree.h"
#include "storage/algorithms/random.h"

namespace nexus::algorithms {
namespace {

constexpr size_t kEmbeddingsPerMorsel = 256;

// Achlioptas's sparse projection: 1 and -1 each have a chance of a sixth.
float SparseEntry(RandomStream& random) {
  const uint64_t draw = random.Below(6);
  return static_cast<float>(static_cast<int>(draw == 0) - static_cast<int>(draw == 1));
}

// g++ does not vectorise the plain loop at -O2.
void AddScaled(std::span<float> sum, const float* added, float factor) {
  using Four = float __attribute__((vector_size(16), aligned(4), may_alias));
  size_t i = 0;
  for (; i + 4 <= sum.size(); i += 4)
    *reinterpret_cast<Four*>(&sum[i]) += factor * *reinterpret_cast<const Four*>(added + i);
  for (; i < sum.size(); ++i) sum[i] += factor * added[i];
}

// What makes it a unit vector, or 0 if nothing does.
double UnitFactor(Borrowed<float> vector) {
  double squares = 0;
  for (const double element : vector) squares += element * element;
  return squares > 0 ? 1 / std::sqrt(squares) : 0;
}

Array<float> FirstVectors(const Edges& graph, const FastRpOptions& options, Meter& meter) {
  const size_t width = options.dimensions;
  const size_t random_width = width - options.feature_dimensions;
  const size_t feature_count = options.features.size() / std::max<size_t>(1, graph.size());
  auto feature_vectors = meter.NewArray<float>(feature_count * options.feature_dimensions);
  RandomStream shared(options.seed, UINT64_MAX);
  for (float& entry : feature_vectors) entry = SparseEntry(shared);

  auto vectors = meter.NewArray<float>(graph.size() * width);
  meter.ForEachMorsel(graph.size(), kEmbeddingsPerMorsel, [&](const Meter::Morsel& morsel) {
    for (size_t vertex = morsel.first; vertex < morsel.end; ++vertex) {
      const auto vector = std::span(vectors).subspan(vertex * width, width);
      const auto degree = static_cast<double>(std::max<uint64_t>(1, graph.DegreeOf(vertex)));
      const auto scale = static_cast<float>(std::pow(degree, options.normalization_strength));
      RandomStream random(options.seed, vertex);
      for (float& entry : vector.first(random_width)) entry = scale * SparseEntry(random);
      for (size_t feature = 0; feature < feature_count; ++feature) {
        AddScaled(vector.subspan(random_width),
                  feature_vectors.data() + feature * options.feature_dimensions,
                  static_cast<float>(options.features[vertex * feature_count + feature]));
      }
      morsel.meter.Tick(1 + (1 + feature_count) * width / 16);
    }
  });
  return vectors;
}

}  // namespace

Array<float> FastRp(const Edges& graph, const FastRpOptions& options, Meter& meter) {
  const size_t width = options.dimensions;
  const Array<double> totals = Degrees(graph, meter);
  Array<float> last = FirstVectors(graph, options, meter);
  auto next = meter.NewArray<float>(last.size());
  auto embeddings = meter.NewArray<float>(last.size());
  const auto row = [&](Array<float>& all, size_t vertex) {
    return std::span(all).subspan(vertex * width, width);
  };
  for (Vertex vertex = 0; options.self_influence != 0 && vertex < graph.size(); ++vertex) {
    AddScaled(row(embeddings, vertex), row(last, vertex).data(),
              static_cast<float>(options.self_influence * UnitFactor(row(last, vertex))));
    meter.Tick(1 + width / 16);
  }
  for (const double iteration_weight : options.iteration_weights) {
    meter.ForEachMorsel(graph.size(), kEmbeddingsPerMorsel, [&](const Meter::Morsel& morsel) {
      for (Vertex vertex = morsel.first; vertex < morsel.end; ++vertex) {
        const std::span<float> mean = row(next, vertex);
        std::ranges::fill(mean, 0);
        for (const Vertex target : graph.TargetsOf(vertex))
          __builtin_prefetch(row(last, target).data());
        graph.ForEachEdge(vertex, morsel.meter, [&](Vertex target, double weight) {
          if (weight > 0)
            AddScaled(mean, row(last, target).data(), static_cast<float>(weight / totals[vertex]));
          morsel.meter.Tick(width / 16);
        });
        const double factor = UnitFactor(mean);
        for (float& element : mean) element = static_cast<float>(element * factor);
        AddScaled(row(embeddings, vertex), mean.data(), static_cast<float>(iteration_weight));
        morsel.meter.Tick(width / 16);
      }
    });
    last.swap(next);
  }
  return embeddings;
}

}  // namespace nexus::algorithms
