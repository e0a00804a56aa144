#include "tests/soak/bank.h"

#include <fmt/format.h>

namespace nexus::soak {
namespace {

constexpr int64_t kOpeningBalance = 1000;

int64_t NumberOf(const v1::Node& node, const char* key) {
  return node.properties().at(key).int_value();
}

void CheckBooks(uint64_t epoch, int64_t total, uint64_t nodes, uint64_t relationships) {
  if (total == kOpeningBalance * kAccounts && nodes == kAccounts + 2 * kTellers &&
      relationships == 2 * kTellers)
    return;
  throw Violation(fmt::format("At epoch {} the total is {}, with {} nodes and {} relationships.",
                              epoch, total, nodes, relationships));
}

void AddReceipt(client::Batch& batch, const client::NodeRef& teller, const client::NodeRef& account,
                std::string text) {
  const client::NewNode receipt = batch.CreateNode({"Receipt"}, {{"text", std::move(text)}});
  batch.CreateRelationship(teller, "WROTE", receipt);
  batch.CreateRelationship(receipt, "FOR", account);
}

}  // namespace

void OpenBank(client::Client& client) {
  client::Batch batch;
  for (uint64_t i = 0; i < kAccounts; ++i)
    batch.CreateNode({"Account"}, {{"balance", kOpeningBalance}});
  for (uint64_t i = 0; i < kTellers; ++i) batch.CreateNode({"Teller"}, {{"count", 0}});
  for (uint64_t i = 0; i < kTellers; ++i) AddReceipt(batch, kAccounts + i, i, "");
  client.Mutate(batch);
}

void Audit(client::Client& client) {
  client::Transaction snapshot = client.BeginRead();
  const int64_t total = IntegerOf(snapshot, "MATCH (a:Account) RETURN sum(a.balance)");
  CheckBooks(
      snapshot.epoch(), total,
      IntegerOf(snapshot, "MATCH (n) WHERE n:Account OR n:Teller OR n:Receipt RETURN count(n)"),
      IntegerOf(snapshot, "MATCH ()-[r:WROTE|FOR]->() RETURN count(r)"));
}

void Audit(const Snapshot& snapshot) {
  const KeyId balance = snapshot.FindKey("balance").value();
  int64_t total = 0;
  for (uint64_t i = 0; i < kAccounts; ++i)
    total += *snapshot.FindProperty(NodeId{i}, balance).value().If<int64_t>();
  uint64_t nodes = 0;
  for (const char* label : {"Account", "Teller", "Receipt"})
    nodes += snapshot.CountNodes(snapshot.FindLabel(label).value());
  uint64_t relationships = 0;
  for (const char* type : {"WROTE", "FOR"})
    relationships += snapshot.CountRelationships(snapshot.FindType(type).value());
  CheckBooks(Raw(snapshot.epoch()), total, nodes, relationships);
}

void Teller::CheckCount(client::Graph& graph) {
  const int64_t found = NumberOf(graph.GetNode(node_), "count");
  if (found != count_ && !(in_doubt_ && found == count_ + 1)) {
    throw Violation(fmt::format("Teller {} has made {} transfers, but the database has {}.", node_,
                                count_, found));
  }
  count_ = found;
  in_doubt_ = false;
}

client::Batch Teller::Plan(client::Graph& graph) {
  CheckCount(graph);
  v1::ListNeighborsRequest receipts;
  receipts.set_node_id(node_);
  client::Batch batch;
  for (const v1::Neighbor& receipt : graph.ListNeighbors(receipts)) {
    batch.DeleteNode(receipt.relationship().end_node_id()).set_detach(true);
  }
  const uint64_t from = random_() % kAccounts;
  const uint64_t to = (from + 1 + random_() % (kAccounts - 1)) % kAccounts;
  const auto amount = static_cast<int64_t>(1 + random_() % 100);
  for (const auto& [id, change] : {std::pair(from, -amount), std::pair(to, amount)}) {
    const v1::Node account = graph.GetNode(id);
    batch.UpdateNode(id, {{"balance", NumberOf(account, "balance") + change}})
        .set_expected_version(account.version());
  }
  batch.UpdateNode(node_, {{"count", count_ + 1}});
  AddReceipt(batch, node_, to, fmt::format("{:300}", random_()));
  return batch;
}

// Mostly by compare-and-set, and now and then in a transaction.
void Teller::Transfer(client::Client& client) {
  std::optional<client::Transaction> transaction;
  if (random_() % 16 == 0) transaction.emplace(client.BeginWrite());
  client::Graph& graph = transaction ? static_cast<client::Graph&>(*transaction) : client;
  const client::Batch batch = Plan(graph);
  in_doubt_ = true;
  try {
    graph.Mutate(batch);
  } catch (const client::Error& error) {
    if (transaction || error.code() != v1::ERROR_CODE_VERSION_CONFLICT) throw;
    in_doubt_ = false;
    return;
  }
  if (transaction) transaction->Commit();
  in_doubt_ = false;
  ++count_;
  ++acknowledged_;
}

}  // namespace nexus::soak
