#include "tests/serializability/checker/history.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace nexus::test {
namespace {

using Kind = Operation::Kind;
using Outcome = RecordedTransaction::Outcome;
using Element = std::pair<int, int64_t>;  // An object, and a value in it.
using Node = const RecordedTransaction*;

struct Anomaly : std::runtime_error {
  template <typename... Arguments>
  explicit Anomaly(fmt::format_string<Arguments...> format, Arguments&&... arguments)
      : std::runtime_error(fmt::format(format, std::forward<Arguments>(arguments)...)) {}
};

class DependencyGraph {
 public:
  DependencyGraph(const std::vector<RecordedTransaction>& history, const FinalState& final_state)
      : final_(final_state) {
    for (const RecordedTransaction& transaction : history) {
      if (IsCommitted(transaction)) committed_.push_back(&transaction);
    }
    for (const Node transaction : committed_) NoteWrites(transaction);
    AddOrderOfWrites();
    for (const Node transaction : committed_) {
      for (const Operation& operation : transaction->operations) {
        if (operation.kind == Kind::kReadList) AddListRead(transaction, operation);
        if (operation.kind == Kind::kReadSet || operation.kind == Kind::kFind)
          AddSetRead(transaction, operation);
      }
    }
  }

  void RequireNoCycle() {
    for (const Node transaction : committed_) Visit(transaction);
  }

 private:
  using Writers = std::map<Element, Node>;

  bool IsCommitted(const RecordedTransaction& transaction) const {
    const bool writes = std::ranges::any_of(transaction.operations, [](const Operation& one) {
      return one.kind == Kind::kAppend || one.kind == Kind::kAdd || one.kind == Kind::kRemove;
    });
    if (!writes) return transaction.outcome == Outcome::kCommitted;
    const bool has_mark = final_.writers.contains(transaction.id);
    if (transaction.outcome == (has_mark ? Outcome::kRolledBack : Outcome::kCommitted)) {
      throw Anomaly("Transaction {} was {}.", transaction.id,
                    has_mark ? "refused, but has written" : "acknowledged, but is lost");
    }
    return has_mark;
  }

  void NoteWrites(Node transaction) {
    for (const auto& [kind, object, values] : transaction->operations) {
      Writers* writers = kind == Kind::kAppend   ? &appenders_
                         : kind == Kind::kAdd    ? &adders_
                         : kind == Kind::kRemove ? &removers_
                                                 : nullptr;
      if (writers == nullptr) continue;
      const auto [first, is_new] = writers->emplace(Element(object, values[0]), transaction);
      if (is_new) continue;
      throw Anomaly("Transactions {} and {} both made the same change of {} in set {}.",
                    first->second->id, transaction->id, values[0], object);
    }
  }

  static Node WriterOf(const Writers& writers, int object, int64_t value) {
    const auto found = writers.find({object, value});
    if (found == writers.end())
      throw Anomaly("Nothing committed put {} into object {}.", value, object);
    return found->second;
  }

  Node RemoverOf(const Element& element) const {
    const auto found = removers_.find(element);
    return found != removers_.end() ? found->second : nullptr;
  }

  void AddOrderOfWrites() {
    for (const auto& [element, appender] : appenders_) {
      if (std::ranges::count(final_.lists.at(element.first), element.second) == 1) continue;
      throw Anomaly("The append of transaction {} is not in list {} once.", appender->id,
                    element.first);
    }
    for (const auto& [list, values] : final_.lists) {
      Node previous = nullptr;
      for (const int64_t value : values) {
        const Node appender = WriterOf(appenders_, list, value);
        Add(std::exchange(previous, appender), appender, "ww");
      }
    }
    for (const auto& [set, values] : final_.sets) {
      for (const int64_t value : values) WriterOf(adders_, set, value);
    }
    for (const auto& [element, adder] : adders_) {
      const Node remover = RemoverOf(element);
      Add(adder, remover, "ww");
      if (std::ranges::count(final_.sets.at(element.first), element.second) == (remover ? 0 : 1))
        continue;
      throw Anomaly("Set {} ends with a wrong count of {}.", element.first, element.second);
    }
  }

  void AddListRead(Node reader, const Operation& read) {
    const Integers& all = final_.lists.at(read.object);
    if (std::ranges::mismatch(read.values, all).in1 != read.values.end())
      throw Anomaly("Transaction {} saw a version that list {} never had.", reader->id,
                    read.object);
    if (!read.values.empty())
      Add(WriterOf(appenders_, read.object, read.values.back()), reader, "wr");
    if (read.values.size() < all.size())
      Add(reader, WriterOf(appenders_, read.object, all[read.values.size()]), "rw");
  }

  void AddSetRead(Node reader, const Operation& read) {
    for (const int64_t value : read.values) {
      Add(WriterOf(adders_, read.object, value), reader, "wr");
      Add(reader, RemoverOf({read.object, value}), "rw");
    }
    if (read.kind == Kind::kFind) return;
    for (auto added = adders_.lower_bound({read.object, INT64_MIN});
         added != adders_.end() && added->first.first == read.object; ++added) {
      if (std::ranges::count(read.values, added->first.second) > 0) continue;
      const Node remover = RemoverOf(added->first);
      if (remover != nullptr && (!remover->epoch || !reader->epoch)) continue;
      const bool was_gone = remover != nullptr && *remover->epoch <= *reader->epoch;
      was_gone ? Add(remover, reader, "wr") : Add(reader, added->second, "rw");
    }
  }

  void Add(Node before, Node after, const char* kind) {
    if (before != nullptr && after != nullptr && before != after)
      edges_[before].emplace(after, kind);
  }

  void Visit(Node node) {
    if (finished_.contains(node)) return;
    if (auto step = std::ranges::find(path_, node, &Step::first); step != path_.end()) {
      std::string cycle;
      for (; step != path_.end(); ++step)
        cycle += fmt::format("{} -{}-> ", step->first->id, step->second);
      throw Anomaly("There is a cycle: {}{}.", cycle, node->id);
    }
    for (const auto& [next, kind] : edges_[node]) {
      path_.emplace_back(node, kind);
      Visit(next);
      path_.pop_back();
    }
    finished_.insert(node);
  }

  using Step = std::pair<Node, const char*>;

  const FinalState& final_;
  std::vector<Node> committed_;
  Writers appenders_;
  Writers adders_;
  Writers removers_;
  std::map<Node, std::map<Node, const char*>> edges_;
  std::set<Node> finished_;
  std::vector<Step> path_;
};

}  // namespace

std::string FindAnomaly(const std::vector<RecordedTransaction>& history,
                        const FinalState& final_state) {
  try {
    DependencyGraph(history, final_state).RequireNoCycle();
    return "";
  } catch (const Anomaly& anomaly) {
    return anomaly.what();
  }
}

}  // namespace nexus::test
