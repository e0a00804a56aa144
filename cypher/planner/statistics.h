// Cardinality estimation.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "cypher/planner/plan.h"
#include "storage/statistics/estimates.h"

namespace nexus::cypher::plan {

// The counts that a plan was costed with.
class Assumptions {
 public:
  void Note(NameKind kind, const std::string& name, const GraphView& view);
  void NoteTotals(const GraphView& view);
  // Whether none has changed so much that another plan may be better.
  bool HoldFor(const GraphView& view) const;

 private:
  struct Count {
    NameKind kind{};
    std::string name;
    uint64_t count = 0;
  };

  uint64_t nodes_ = 0;
  uint64_t relationships_ = 0;
  std::vector<Count> counts_;
};

// A test of one property of a variable against something that does not use that variable.
struct PropertyTest {
  Slot owner = kNoSlot;
  NameRef key = 0;
  Op op{};                      // With the property on its left.
  const Expr* value = nullptr;  // Null for IS NOT NULL.
};

// None, one, or two if it compares two variables' properties.
std::vector<PropertyTest> PropertyTestsOf(const Expr& predicate);

class Statistics {
 public:
  Statistics(const GraphView& view, Estimates& estimates, std::vector<logical::Name>& names)
      : view_(view), estimates_(estimates), names_(names) {}

  const GraphView& view() const { return view_; }
  // Its id, if the graph has such a name.
  std::optional<uint32_t> Find(NameRef name) const;

  // Adds it to the statement's names if need be.
  NameRef NameOf(NameKind kind, std::string_view text);
  NameRef NameOf(LabelId label) { return NameOf(NameKind::kLabel, view_.Name(label)); }
  // One whose first key is that property; null if there is none.
  const IndexDefinition* FindRangeIndex(NameRef label, NameRef key) const;

  // Whether any range index has that property among its keys.
  bool HasRangeIndexOn(NameRef key) const;
  // Each node keeps the rarest label that it is known to have. One with none gets the label, if
  // any, that nearly all nodes with its relationships have. It is for estimates only.
  void NoteLabels(const logical::Pattern& pattern);
  std::optional<NameRef> LabelOf(Slot node) const;

  // All of these are above zero, so that plans for an empty graph still differ.
  double CountNodes(std::optional<NameRef> label) const;
  double CountRelationships(const std::vector<NameRef>& types) const;
  double Degree(std::optional<NameRef> label, const std::vector<NameRef>& types,
                Direction direction) const;
  // How many elements a list may have.
  double GuessLength(const Expr& list) const;
  void NoteLength(Slot list, double length) { lengths_[list] = length; }
  // The share of rows that pass.
  double Selectivity(const Expr& predicate) const;
  // Likewise, of the nodes with that label.
  double Selectivity(const PropertyTest& test, std::optional<NameRef> label) const;
  // How many values it takes, if that is known.
  std::optional<double> CountDistinct(const Expr& value) const;
  std::optional<double> CountDistinct(Slot node, NameRef property) const;

 private:
  std::optional<NameRef> GuessLabel(const logical::Hop& from_node);
  double DegreeIn(const LabelEstimates& sample, const std::vector<NameRef>& types,
                  Direction direction) const;
  double SelectivityOfLogic(const Expr& predicate) const;
  std::shared_ptr<const LabelEstimates> SampleOf(std::optional<NameRef> label) const;
  std::optional<double> ShareInIndex(const PropertyTest& test, const IndexDefinition& index,
                                     double count) const;

  const GraphView& view_;
  Estimates& estimates_;
  std::vector<logical::Name>& names_;
  absl::flat_hash_map<Slot, double> lengths_;
  absl::flat_hash_map<Slot, NameRef> labels_;
  absl::flat_hash_map<Slot, std::optional<NameRef>> guessed_labels_;
};

}  // namespace nexus::cypher::plan
