#include "storage/algorithms/feature.h"

#include <array>
#include <cmath>

namespace nexus::algorithms {
namespace {

// Four sums at once, so that each addition need not wait for the last.
double SumOfTerms(Borrowed<double> left, Borrowed<double> right, const auto& term) {
  std::array<double, 4> sums{};
  size_t i = 0;
  for (; i + 4 <= left.size(); i += 4) {
    sums = {sums[0] + term(left[i], right[i]), sums[1] + term(left[i + 1], right[i + 1]),
            sums[2] + term(left[i + 2], right[i + 2]), sums[3] + term(left[i + 3], right[i + 3])};
  }
  for (; i < left.size(); ++i) sums[0] += term(left[i], right[i]);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

size_t CountCommon(Borrowed<double> left, Borrowed<double> right) {
  size_t common = 0;
  for (size_t i = 0, j = 0; i < left.size() && j < right.size();) {
    const double one = left[i];
    const double other = right[j];
    common += one == other ? 1 : 0;
    i += one <= other ? 1 : 0;
    j += other <= one ? 1 : 0;
  }
  return common;
}

void MakeUnitVector(std::span<double> vector, bool centers) {
  // Scaled down first, as the squares of large numbers overflow.
  double largest = 0;
  for (const double element : vector) largest = std::max(largest, std::abs(element));
  if (largest == 0) return;
  double sum = 0;
  for (double& element : vector) sum += element /= largest;
  if (centers) {
    for (double& element : vector) element -= sum / static_cast<double>(vector.size());
  }
  const double length = std::sqrt(SumOfTerms(vector, vector, std::multiplies()));
  if (length == 0) return;
  for (double& element : vector) element /= length;
}

}  // namespace

void Feature::Add(Borrowed<double> numbers) {
  const auto first = values_.insert(values_.end(), numbers.begin(), numbers.end());
  if (compares_sets()) {
    std::sort(first, values_.end());
    values_.erase(std::unique(first, values_.end()), values_.end());
  } else if (metric_ != Metric::kEuclidean) {
    MakeUnitVector({first, values_.end()}, metric_ == Metric::kPearson);
  }
  offsets_.push_back(values_.size());
}

double Feature::Compare(Vertex one, Vertex other) const {
  const Borrowed<double> left = Of(one);
  const Borrowed<double> right = Of(other);
  if (metric_ == Metric::kEuclidean) {
    const auto squared = [](double x, double y) { return (x - y) * (x - y); };
    return 1 / (1 + std::sqrt(SumOfTerms(left, right, squared)));
  }
  if (!compares_sets())
    return std::clamp((1 + SumOfTerms(left, right, std::multiplies())) / 2, 0.0, 1.0);
  const size_t common = CountCommon(left, right);
  const size_t whole = metric_ == Metric::kJaccard ? left.size() + right.size() - common
                                                   : std::min(left.size(), right.size());
  return common == 0 ? 0 : static_cast<double>(common) / static_cast<double>(whole);
}

}  // namespace nexus::algorithms
