// Small transactions from many clients. Nodes 0 to 99 are accounts, and the next 64 are tellers. A
// transfer moves an amount between two accounts, counts itself on its teller, and replaces the
// teller's receipt: a node with a long text, which leaves dead space to compact.
#pragma once

#include <random>

#include "client/cpp/client.h"
#include "storage/graph/graph_view.h"
#include "tests/soak/workload.h"

namespace nexus::soak {

inline constexpr uint64_t kAccounts = 100;
inline constexpr uint64_t kTellers = 64;

void OpenBank(client::Client& client);

// Each throws Violation unless the total is constant and each teller has one receipt.
void Audit(client::Client& client);
void Audit(const Snapshot& snapshot);

// One client. It remembers across restarts what the server has acknowledged.
class Teller {
 public:
  explicit Teller(uint64_t number) : node_(kAccounts + number), random_(number) {}

  // Throws Violation if a transfer that was acknowledged is gone, or one that was never sent is
  // there.
  void Transfer(client::Client& client);
  void CheckCount(client::Graph& graph);

  uint64_t acknowledged() const { return acknowledged_; }

 private:
  client::Batch Plan(client::Graph& graph);

  const uint64_t node_;
  std::mt19937_64 random_;
  int64_t count_ = 0;  // As last acknowledged or seen.
  bool in_doubt_ = false;
  uint64_t acknowledged_ = 0;
};

}  // namespace nexus::soak
