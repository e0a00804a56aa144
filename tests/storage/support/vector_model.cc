#include "tests/storage/support/vector_model.h"

#include <algorithm>
#include <cmath>
#include "storage/schema/lookup.h"

namespace nexus::test {
namespace {

bool Passes(const hnsw::Search& search, uint64_t id) {
  return (search.among == nullptr || search.among->contains(id)) &&
         (!search.accepts || search.accepts(id));
}

}  // namespace

void VectorModel::CreateIndex(WriteTransaction& transaction) const {
  const SchemaTarget target{
      EntityKind::kNode, Raw(transaction.InternLabel("Item")), {transaction.InternKey("vector")}};
  transaction.CreateVectorIndex("v", target, options_);
}

Vector VectorModel::RandomVector() {
  const auto centre = static_cast<float>(random_() % 8);
  Vector vector(options_.dimensions);
  for (size_t i = 0; i < vector.size(); ++i) {
    vector[i] =
        std::sin(centre * static_cast<float>(i + 1)) + std::normal_distribution<float>()(random_);
  }
  return vector;
}

NodeId VectorModel::Add(WriteTransaction& transaction, Vector vector) {
  const LabelId label = transaction.InternLabel("Item");
  const Property property{transaction.InternKey("vector"), vector};
  const NodeId node = transaction.CreateNode({&label, 1}, {&property, 1});
  vectors_[Raw(node)] = std::move(vector);
  return node;
}

// Every other one is stored as a list.
void VectorModel::Set(WriteTransaction& transaction, NodeId node, Vector vector) {
  List list;
  for (const float element : vector) list.emplace_back(double{element});
  transaction.SetProperty(node, transaction.InternKey("vector"),
                          Raw(node) % 2 == 0 ? Value(vector) : Value(list));
  transaction.AddLabel(node, transaction.InternLabel("Item"));
  vectors_[Raw(node)] = std::move(vector);
}

void VectorModel::Delete(WriteTransaction& transaction, NodeId node) {
  transaction.DeleteNode(node);
  vectors_.erase(Raw(node));
}

void VectorModel::AddRandom(WriteTransaction& transaction, int count) {
  for (int i = 0; i < count; ++i) Add(transaction, RandomVector());
}

void VectorModel::ChangeRandomly(WriteTransaction& transaction, int count) {
  for (int i = 0; i < count; ++i) {
    const uint64_t action = random_() % 10;
    if (action < 3 || vectors_.empty()) {
      Add(transaction, RandomVector());
      continue;
    }
    const NodeId node{vectors_.lower_bound(random_() % (vectors_.rbegin()->first + 1))->first};
    if (action < 6) {
      Set(transaction, node, RandomVector());
    } else if (action < 8) {
      Delete(transaction, node);
    } else if (action == 8) {
      random_() % 2 == 0 ? transaction.RemoveLabel(node, transaction.InternLabel("Item"))
                         : transaction.RemoveProperty(node, transaction.InternKey("vector"));
      vectors_.erase(Raw(node));
      outsiders_.push_back(node);
    } else if (!outsiders_.empty()) {
      Set(transaction, outsiders_.back(), RandomVector());
      outsiders_.pop_back();
    }
  }
}

double VectorModel::Score(std::span<const float> left, const Vector& right) const {
  double product = 0;
  double distance = 0;
  double left_square = 0;
  double right_square = 0;
  for (size_t i = 0; i < left.size(); ++i) {
    const double a = left[i];
    const double b = right[i];
    product += a * b;
    distance += (a - b) * (a - b);
    left_square += a * a;
    right_square += b * b;
  }
  if (options_.metric == Metric::kEuclidean) return 1 / (1 + distance);
  if (options_.metric == Metric::kCosine) product /= std::sqrt(left_square * right_square);
  return (1 + product) / 2;
}

std::vector<Hit> VectorModel::Nearest(const hnsw::Search& search) const {
  std::vector<Hit> hits;
  for (const auto& [id, vector] : vectors_) {
    if (Passes(search, id)) hits.push_back({id, Score(search.vector, vector)});
  }
  const auto end = hits.begin() + static_cast<ptrdiff_t>(std::min<size_t>(search.k, hits.size()));
  std::partial_sort(hits.begin(), end, hits.end(), [](const Hit& a, const Hit& b) {
    return std::pair(-a.score, a.id) < std::pair(-b.score, b.id);
  });
  hits.erase(end, hits.end());
  return hits;
}

double VectorModel::Recall(const GraphView& view, hnsw::Search search, int queries) {
  const auto require = [](bool condition, const char* fault) {
    if (!condition) throw std::runtime_error(fault);
  };
  const auto margin = [](double score) { return 1e-5 * std::abs(score); };
  double wanted = 0;
  double found = 0;
  for (int i = 0; i < queries; ++i) {
    const Vector query = RandomVector();
    search.vector = query;
    const std::vector<Hit> truth = Nearest(search);
    const std::vector<Hit> hits = FindNearest(view, search);
    require(hits.size() == truth.size(), "The number of hits is wrong.");
    require(std::ranges::is_sorted(hits, std::greater(), &Hit::score), "They are not in order.");
    IdSet seen;
    for (const auto& [id, score] : hits) {
      require(vectors_.contains(id) && Passes(search, id),
              "A hit is not in the index or the filter.");
      require(seen.insert(id).second, "A hit is given twice.");
      require(std::abs(score - Score(query, vectors_.at(id))) <= margin(score) + 1e-5,
              "A score is wrong.");
      found += score >= truth.back().score - margin(score) - 1e-6 ? 1 : 0;
    }
    wanted += static_cast<double>(truth.size());
  }
  return wanted == 0 ? 1 : found / wanted;
}

std::vector<Hit> FindNearest(const GraphView& view, const hnsw::Search& search) {
  return hnsw::FindNearest(view.state(), RequireIndex(*view.schema(), IndexKind::kVector, "v"),
                           search, [](uint64_t) {});
}

hnsw::Status AwaitVectors(const Database& database) {
  const Snapshot snapshot = database.GetSnapshot();
  const hnsw::Version& version =
      *hnsw::VersionsOf(snapshot.state())
           .by_index_id[RequireIndex(*snapshot.schema(), IndexKind::kVector, "v").id];
  const auto deadline = Cancellation::Clock::now() + std::chrono::minutes(5);
  if (!version.index()->Await(version.end(), deadline, Cancellation::Never())) {
    throw std::runtime_error("The vector index has not caught up.");
  }
  return version.status();
}

}  // namespace nexus::test
