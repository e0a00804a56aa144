#include "tests/soak/depot.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <thread>

namespace nexus::soak {
namespace {

constexpr int64_t kParcels = 120;
constexpr int64_t kParcelsPerBatch = 20;
constexpr int64_t kCratesPerShipment = 200;
constexpr int kSorters = 4;

// Replaces each parcel by one of the next generation, in the order of their numbers. Then it
// deletes the old ones once more, which harms others' nodes if their ids have been given away.
class BatchedWrites final : public Workload {
 public:
  const char* name() const override { return "batched statements"; }

  void Step(client::Client& client) override {
    Check(client);
    const int64_t generation = replaced_ / kParcels;
    most_replaced_ = (generation + 1) * kParcels;
    client.Query(fmt::format(R"(
        MATCH (p:Parcel {{generation: $generation}}) WITH p ORDER BY p.number
        WITH collect({{parcel: p, numbers: [p.number]}}) AS old
        UNWIND old + [each IN old | {{parcel: each.parcel, numbers: []}}] AS each
        WITH each.parcel AS parcel, each.numbers AS numbers
        CALL (parcel, numbers) {{
          DETACH DELETE parcel
          FOREACH (n IN numbers | CREATE (:Parcel {{number: n, generation: $generation + 1,
                                                   text: 'parcel p' + n + 'q', place: [n, 1.0]}}))
        }} IN TRANSACTIONS OF {} ROWS)",
                             kParcelsPerBatch),
                 {{"generation", generation}});
    replaced_ = most_replaced_;
    NoteAcknowledged();
  }

  void Check(client::Client& client) override {
    const std::vector<int64_t> found = IntegersOf(
        client, "MATCH (p:Parcel) RETURN p.generation * $count + p.number AS n ORDER BY n",
        {{"count", kParcels}});
    // Whole batches, in order, leave an unbroken run of these numbers.
    const int64_t first = found.empty() ? -1 : found.front();
    if (std::ssize(found) != kParcels || std::ranges::adjacent_find(found) != found.end() ||
        found.back() != first + kParcels - 1 || first % kParcelsPerBatch != 0 ||
        first < replaced_ || first > most_replaced_) {
      throw Violation(fmt::format("After {} to {} replacements the parcels are {}.", replaced_,
                                  most_replaced_, fmt::join(found, ", ")));
    }
    replaced_ = most_replaced_ = first;
  }

 private:
  int64_t replaced_ = 0;
  int64_t most_replaced_ = 0;
};

// Imports a shipment, which is a ring of crates, and then deletes the one before it.
class Imports final : public Workload {
 public:
  const char* name() const override { return "imports"; }

  void Step(client::Client& client) override {
    Check(client);
    client.Query("MATCH (c:Crate) WHERE c.shipment < $last DETACH DELETE c", {{"last", last_}});
    oldest_ = last_;
    v1::NodeRows crates;
    v1::RelationshipRows links;
    crates.set_row_count(kCratesPerShipment);
    crates.add_labels("Crate");
    v1::Column& shipment = *crates.add_properties();
    shipment.set_name("shipment");
    links.set_row_count(kCratesPerShipment);
    links.add_types("NEXT");
    for (int64_t i = 0; i < kCratesPerShipment; ++i) {
      crates.mutable_keys()->add_ints(i);
      shipment.add_ints(last_ + 1);
      links.mutable_start_keys()->add_ints(i);
      links.mutable_end_keys()->add_ints((i + 1) % kCratesPerShipment);
    }
    client::ImportStream stream = client.BeginImport();
    stream.Add(crates);
    stream.Add(links);
    in_doubt_ = true;
    stream.Commit();
    in_doubt_ = false;
    ++last_;
    NoteAcknowledged();
    // An incremental backup cannot span an import.
    std::this_thread::sleep_for(std::chrono::milliseconds(500));
  }

  void Check(client::Client& client) override {
    client::Transaction snapshot = client.BeginRead();
    const std::vector<int64_t> found =
        IntegersOf(snapshot, "MATCH (c:Crate) RETURN DISTINCT c.shipment AS s ORDER BY s");
    const int64_t crates = IntegerOf(snapshot, "MATCH (c:Crate) RETURN count(c)");
    const int64_t links = IntegerOf(
        snapshot, "MATCH (a:Crate)-[:NEXT]->(b:Crate {shipment: a.shipment}) RETURN count(*)");
    const int64_t last = found.empty() ? 0 : found.back();
    if ((last != last_ && !(in_doubt_ && last == last_ + 1)) ||
        (!found.empty() && found.front() < oldest_) ||
        crates != std::ssize(found) * kCratesPerShipment || links != crates) {
      throw Violation(fmt::format("After {} imports there are {} crates and {} links, of {}.",
                                  last_, crates, links, fmt::join(found, ", ")));
    }
    last_ = last;
    in_doubt_ = false;
  }

 private:
  int64_t oldest_ = 0;  // Earlier shipments are deleted.
  int64_t last_ = 0;
  bool in_doubt_ = false;
};

// Creates an index of each kind on the parcels, and then drops each.
class IndexBuilds final : public Workload {
 public:
  const char* name() const override { return "index builds and drops"; }

  void Step(client::Client& client) override {
    Check(client);
    const Kind& kind = kKinds[changes_ % kKinds.size()];
    in_doubt_ = true;
    client.Query(Exists(changes_ % kKinds.size(), changes_)
                     ? fmt::format("DROP INDEX {}", kind.name)
                     : kind.creation);
    in_doubt_ = false;
    ++changes_;
    NoteAcknowledged();
  }

  void Check(client::Client& client) override {
    client::Transaction snapshot = client.BeginRead();
    std::array<bool, kKinds.size()> found{};
    for (size_t i = 0; i < kKinds.size(); ++i) {
      found[i] = IntegerOf(snapshot, "SHOW INDEXES YIELD name WHERE name = $name RETURN count(*)",
                           {{"name", kKinds[i].name}}) == 1;
      if (found[i] && IntegersOf(snapshot, kKinds[i].search) != std::vector<int64_t>{7}) {
        throw Violation(fmt::format("The index {} does not find just parcel 7.", kKinds[i].name));
      }
    }
    const size_t next = changes_ % kKinds.size();
    if (std::exchange(in_doubt_, false) && found[next] != Exists(next, changes_)) ++changes_;
    for (size_t i = 0; i < kKinds.size(); ++i) {
      if (found[i] == Exists(i, changes_)) continue;
      throw Violation(
          fmt::format("The index {} is {}.", kKinds[i].name, found[i] ? "back" : "gone"));
    }
  }

 private:
  struct Kind {
    const char* name;
    const char* creation;
    const char* search;  // For parcel 7.
  };
  static constexpr std::array<Kind, 4> kKinds = {{
      {"numbers", "CREATE INDEX numbers FOR (p:Parcel) ON (p.number)",
       "MATCH (p:Parcel {number: 7}) RETURN p.number"},
      {"letters", "CREATE TEXT INDEX letters FOR (p:Parcel) ON (p.text)",
       "MATCH (p:Parcel) WHERE p.text CONTAINS 'p7q' RETURN p.number"},
      {"words", "CREATE FULLTEXT INDEX words FOR (p:Parcel) ON EACH [p.text]",
       "CALL db.index.fulltext.queryNodes('words', 'p7q') YIELD node RETURN node.number"},
      {"places",
       "CREATE VECTOR INDEX places FOR (p:Parcel) ON (p.place) "
       "OPTIONS {indexConfig: {`vector.similarity_function`: 'euclidean'}}",
       "CALL db.index.vector.queryNodes('places', 1, [7, 1]) YIELD node RETURN node.number"},
  }};

  static bool Exists(size_t kind, uint64_t changes) {
    return (changes + kKinds.size() - 1 - kind) / kKinds.size() % 2 == 1;
  }

  uint64_t changes_ = 0;
  bool in_doubt_ = false;
};

class Sorts final : public Workload {
 public:
  const char* name() const override { return "large sorts"; }

  void Step(client::Client& client) override {
    constexpr int64_t kRows = 40'000;
    const int64_t first =
        IntegerOf(client,
                  "UNWIND range(1, $rows) AS i WITH i, $padding + i AS text ORDER BY -i, text "
                  "RETURN collect(i)[0]",
                  {{"rows", kRows}, {"padding", std::string(2000, 'x')}});
    if (first != kRows) throw Violation(fmt::format("A sort began with {}.", first));
    NoteAcknowledged();
    std::this_thread::sleep_for(std::chrono::milliseconds(300));
  }

  void Check(client::Client&) override {}
};

}  // namespace

void OpenDepot(client::Client& client) {
  client.Query(
      "UNWIND range(0, $count - 1) AS n "
      "CREATE (:Parcel {number: n, generation: 0, text: 'parcel p' + n + 'q', place: [n, 1.0]})",
      {{"count", kParcels}});
}

Workloads MakeDepotWriters() {
  Workloads workloads;
  workloads.push_back(std::make_unique<BatchedWrites>());
  workloads.push_back(std::make_unique<Imports>());
  workloads.push_back(std::make_unique<IndexBuilds>());
  return workloads;
}

Workloads MakeSorters() {
  Workloads workloads;
  for (int i = 0; i < kSorters; ++i) workloads.push_back(std::make_unique<Sorts>());
  return workloads;
}

}  // namespace nexus::soak
