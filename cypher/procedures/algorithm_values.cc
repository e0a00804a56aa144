#include "cypher/procedures/algorithm_values.h"

#include <cmath>

#include "base/text/printable.h"
#include "cypher/value/stored.h"

namespace nexus::cypher::algo {
namespace {

using ValueForm = NodeValues::Form;

// kNone for what is no number and no list of numbers.
ValueForm FormOf(const Datum& value) {
  if (value.is_number()) return value.is(Kind::kFloat) ? ValueForm::kFloat : ValueForm::kInteger;
  if (!value.is(Kind::kList)) return ValueForm::kNone;
  if (value.is_vector()) return ValueForm::kVector;
  ValueForm form = ValueForm::kIntegerList;
  for (const Datum& element : value.list()) {
    if (!element.is_number()) return ValueForm::kNone;
    if (element.is(Kind::kFloat)) form = ValueForm::kFloatList;
  }
  return form;
}

}  // namespace

NodeValues::NodeValues(std::pmr::memory_resource* memory)
    : integers_(memory), floats_(memory), vectors_(memory), offsets_(memory) {}

NodeValues::NodeValues(Array<int64_t> integers) : NodeValues(integers.get_allocator().resource()) {
  form_ = Form::kInteger;
  size_ = integers.size();
  integers_ = std::move(integers);
}

NodeValues::NodeValues(Array<double> floats) : NodeValues(floats.get_allocator().resource()) {
  form_ = Form::kFloat;
  size_ = floats.size();
  floats_ = std::move(floats);
}

NodeValues::NodeValues(Array<int64_t> integers, size_t length) : NodeValues(std::move(integers)) {
  form_ = Form::kIntegerList;
  size_ /= length;
  for (size_t vertex = 0; vertex <= size_; ++vertex) offsets_.push_back(vertex * length);
}

NodeValues::NodeValues(Array<float> vectors, size_t length)
    : NodeValues(vectors.get_allocator().resource()) {
  form_ = Form::kVector;
  size_ = vectors.size() / length;
  vectors_ = std::move(vectors);
  for (size_t vertex = 0; vertex <= size_; ++vertex) offsets_.push_back(vertex * length);
}

void NodeValues::Load(std::string_view name, std::optional<KeyId> key, const Datum& fallback,
                      Borrowed<NodeId> nodes, absl::FunctionRef<bool(Vertex)> wanted,
                      Context& context) {
  for (Vertex vertex = 0; vertex < nodes.size(); ++vertex) {
    Datum value;
    if (wanted(vertex)) {
      if (key)
        value = FromStored(context.view().FindProperty(nodes[vertex], *key).value_or(Null{}));
      if (value.is_null()) value = fallback;
    }
    Append(value, name, nodes[vertex]);
    context.Tick(1 + value.weight() / 256);
  }
}

void NodeValues::Append(const Datum& value, std::string_view name, NodeId node) {
  const bool is_list = value.is(Kind::kList);
  if (value.is_null() || (is_list && value.list().empty())) return AppendMissing();
  const Form form = FormOf(value);
  if (form == Form::kNone) {
    throw Error(ErrorCode::kInvalidArgument,
                "The property {} of node {} is a {}, but algorithms take only numbers and lists of "
                "numbers.",
                Quoted(name), node, is_list ? "LIST of other values" : KindName(value.kind()));
  }
  if (form_ != Form::kNone && is_list != holds_lists()) {
    throw Error(
        ErrorCode::kInvalidArgument,
        "The property {} is a number for some nodes and a list for others, such as node {}.",
        Quoted(name), node);
  }
  if (form != form_)
    Become(form_ == Form::kNone ? form : (is_list ? Form::kFloatList : Form::kFloat));
  for (const Datum& number : is_list ? value.list() : std::span(&value, 1)) {
    if (form_ == Form::kInteger || form_ == Form::kIntegerList) {
      integers_.push_back(number.integer());
    } else if (form_ == Form::kVector) {
      vectors_.push_back(static_cast<float>(number.number()));
    } else {
      floats_.push_back(number.number());
    }
  }
  EndValue();
}

NodeValues NodeValues::Gather(Borrowed<Vertex> vertices, Meter& meter) const {
  NodeValues copy(meter.memory());
  copy.Become(form_);
  const auto gather = [&](const auto& from, auto& to) {
    to.reserve(holds_lists() ? from.size() : vertices.size());
    for (const Vertex vertex : vertices) {
      if (vertex == kNoVertex || !Has(vertex)) {
        copy.AppendMissing();
        continue;
      }
      const auto [first, end] = RangeOf(vertex);
      to.insert(to.end(), from.begin() + first, from.begin() + end);
      copy.EndValue();
      meter.Tick(1 + (end - first) / 16);
    }
  };
  if (form_ == Form::kInteger || form_ == Form::kIntegerList) {
    gather(integers_, copy.integers_);
  } else if (form_ == Form::kVector) {
    gather(vectors_, copy.vectors_);
  } else {
    gather(floats_, copy.floats_);
  }
  return copy;
}

bool NodeValues::Has(Vertex vertex) const {
  return holds_lists() ? offsets_[vertex] != offsets_[vertex + 1] : !std::isnan(NumberAt(vertex));
}

Datum NodeValues::At(Vertex vertex) const {
  if (form_ == Form::kInteger) return Datum::Integer(integers_[vertex]);
  if (!holds_lists()) return Datum::Float(NumberAt(vertex));
  const auto [first, end] = RangeOf(vertex);
  if (first == end) return {};
  if (form_ == Form::kVector) return Datum::Vector(std::span(vectors_).subspan(first, end - first));
  if (form_ == Form::kIntegerList)
    return ListOf(std::span(integers_).subspan(first, end - first), Datum::Integer);
  return ListOf(std::span(floats_).subspan(first, end - first), Datum::Float);
}

double NodeValues::NumberAt(Vertex vertex) const {
  const bool is_missing =
      form_ == Form::kNone || (form_ == Form::kInteger && integers_[vertex] == kNoInteger);
  return is_missing ? NAN : Element(vertex);
}

void NodeValues::ReadNumbers(Vertex vertex, Array<double>& out) const {
  if (!holds_lists()) return out.push_back(NumberAt(vertex));
  for (auto [next, end] = RangeOf(vertex); next < end; ++next) out.push_back(Element(next));
}

double NodeValues::Element(uint64_t position) const {
  if (!integers_.empty()) return static_cast<double>(integers_[position]);
  return vectors_.empty() ? floats_[position] : vectors_[position];
}

void NodeValues::Become(Form form) {
  if (form == form_) return;
  if (form_ == Form::kNone) {
    form_ = form;
    if (holds_lists()) offsets_.push_back(0);
    for (size_t left = std::exchange(size_, 0); left > 0; --left) AppendMissing();
    return;
  }
  Array<double> floats(floats_.get_allocator());
  for (Vertex vertex = 0; vertex < size_; ++vertex) ReadNumbers(vertex, floats);
  form_ = form;
  floats_ = std::move(floats);
  integers_ = Array<int64_t>(integers_.get_allocator());
  vectors_ = Array<float>(vectors_.get_allocator());
}

void NodeValues::AppendMissing() {
  if (form_ == Form::kInteger) integers_.push_back(kNoInteger);
  if (form_ == Form::kFloat) floats_.push_back(NAN);
  EndValue();
}

void NodeValues::EndValue() {
  ++size_;
  if (holds_lists()) offsets_.push_back(integers_.size() + floats_.size() + vectors_.size());
}

}  // namespace nexus::cypher::algo
