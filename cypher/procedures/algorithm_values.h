#pragma once

#include "cypher/procedures/algorithm_run.h"

namespace nexus::cypher::algo {

// One property of every vertex: numbers, or lists of numbers. As in GDS, a missing integer is the
// least one, a missing float NaN, and a missing list null.
class NodeValues {
 public:
  enum class Form : uint8_t { kNone, kInteger, kFloat, kIntegerList, kVector, kFloatList };
  static constexpr int64_t kNoInteger = INT64_MIN;

  explicit NodeValues(std::pmr::memory_resource* memory);
  explicit NodeValues(Array<int64_t> integers);
  explicit NodeValues(Array<double> floats);
  // Lists of one length, one after another.
  NodeValues(Array<int64_t> integers, size_t length);
  NodeValues(Array<float> vectors, size_t length);

  // Reads a stored property of each node for which `wanted(vertex)`, or else takes the fallback.
  void Load(std::string_view name, std::optional<KeyId> key, const Datum& fallback,
            Borrowed<NodeId> nodes, absl::FunctionRef<bool(Vertex)> wanted, Context& context);
  // For the next vertex. Integers become floats once there are both. Throws kInvalidArgument, with
  // the property's name and the node, if it is of no form, or of one that the others are not.
  void Append(const Datum& value, std::string_view name, NodeId node);
  // A copy with the values of those vertices in turn. kNoVertex gives a missing one.
  NodeValues Gather(Borrowed<Vertex> vertices, Meter& meter) const;

  Form form() const { return form_; }
  bool holds_lists() const { return form_ >= Form::kIntegerList; }
  size_t size() const { return size_; }
  bool Has(Vertex vertex) const;
  Datum At(Vertex vertex) const;
  // Unless it holds lists. NaN if it is missing.
  double NumberAt(Vertex vertex) const;
  // Appends the number, or the numbers of the list.
  void ReadNumbers(Vertex vertex, Array<double>& out) const;

 private:
  std::pair<uint64_t, uint64_t> RangeOf(Vertex vertex) const {
    if (holds_lists()) return {offsets_[vertex], offsets_[vertex + 1]};
    return {vertex, vertex + 1};
  }
  double Element(uint64_t position) const;
  void Become(Form form);
  void AppendMissing();
  void EndValue();

  Form form_ = Form::kNone;
  size_t size_ = 0;
  // Only one is in use.
  Array<int64_t> integers_;
  Array<double> floats_;
  Array<float> vectors_;
  Array<uint64_t> offsets_;  // For lists.
};

}  // namespace nexus::cypher::algo
