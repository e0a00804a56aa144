#include "cypher/runtime/named_graphs.h"

namespace nexus::cypher {

bool NamedGraphs::empty() const {
  const MutexLock lock(mutex_);
  return users_.empty();
}

NamedGraphs::Pointer NamedGraphs::Find(const Owner& owner, std::string_view name) {
  ByName stale;
  const MutexLock lock(mutex_);
  const ByName* graphs = GraphsOf(owner, stale);
  if (graphs == nullptr) return nullptr;
  const auto found = graphs->find(name);
  return found == graphs->end() ? nullptr : found->second;
}

std::vector<NamedGraphs::Pointer> NamedGraphs::List(const Owner& owner) {
  ByName stale;
  const MutexLock lock(mutex_);
  std::vector<Pointer> listed;
  if (const ByName* graphs = GraphsOf(owner, stale)) {
    for (const auto& [name, graph] : *graphs) listed.push_back(graph);
  }
  return listed;
}

bool NamedGraphs::Replace(const Owner& owner, std::string_view name, const Pointer& expected,
                          Pointer replacement) {
  const std::string user(owner.user);
  const std::string key(name);
  ByName stale;
  const MutexLock lock(mutex_);
  const ByName* graphs = GraphsOf(owner, stale);
  if (expected != (graphs != nullptr && graphs->contains(key) ? graphs->at(key) : nullptr))
    return false;
  Owned& owned = users_[user];
  owned.rules_id = owner.rules_id;
  if (replacement) {
    owned.graphs[key] = std::move(replacement);
  } else {
    owned.graphs.erase(key);
    if (owned.graphs.empty()) users_.erase(user);
  }
  return true;
}

void NamedGraphs::Retain(const std::function<bool(const Owner&)>& is_current) {
  std::map<std::string, Owned, std::less<>> stale;
  const MutexLock lock(mutex_);
  for (auto next = users_.begin(); next != users_.end();) {
    const auto user = next++;
    if (!is_current({user->first, user->second.rules_id})) stale.insert(users_.extract(user));
  }
}

NamedGraphs::ByName* NamedGraphs::GraphsOf(const Owner& owner, ByName& stale) {
  const auto found = users_.find(owner.user);
  if (found == users_.end()) return nullptr;
  if (found->second.rules_id == owner.rules_id) return &found->second.graphs;
  stale = std::move(found->second.graphs);
  users_.erase(found);
  return nullptr;
}

}  // namespace nexus::cypher
