// One field of each of many records with twelve fields.
#include <fmt/format.h>
#include <google/protobuf/arena.h>

#include "client/cpp/record_batch.h"
#include "proto/packed/builder.h"
#include "proto/packed/view.h"
#include "tests/bench/records/parts.h"

namespace nexus::bench {
namespace {

constexpr int kRecords = 1000;
constexpr int kPasses = 100;

client::Properties FieldsOf(int number) {
  return {{"name", fmt::format("user{}", number)},
          {"email", fmt::format("user{}@example.org", number)},
          {"city", "Lisbon"},
          {"note", std::string(40 + number % 40, 'x')},
          {"age", 18 + number % 60},
          {"visits", number * 7},
          {"created", 1'700'000'000 + number},
          {"score", number / 8.0},
          {"balance", number * 1.5},
          {"active", number % 2 == 0},
          {"deleted", nullptr},
          {"tags", client::List({"red", "green"})}};
}

template <typename Records, typename Read>
Contender Reading(const Records& records, Read read) {
  return [&records, read](int) {
    uint64_t sum = 0;
    for (int pass = 0; pass < kPasses; ++pass) {
      for (const auto& record : records) sum += read(record);
      asm volatile("" ::: "memory");  // So that each pass is made.
    }
    return sum;
  };
}

}  // namespace

void BenchPackedReads() {
  std::vector<std::string> messages;
  std::vector<std::string> records;
  packed::Builder builder;
  for (int number = 0; number < kRecords; ++number) {
    const v1::Record record = client::MakeRecord(number, FieldsOf(number));
    messages.push_back(record.SerializeAsString());
    for (const auto& [name, value] : record.fields()) builder.Add(name, value);
    records.emplace_back(builder.Finish());
  }
  const std::vector<packed::View> views(records.begin(), records.end());
  const packed::Slot slot = views[0].SlotOf("age");
  const std::string name = "age";
  std::vector<char> block(size_t{16} << 10);
  const auto parse = [&](const std::string& bytes) {
    google::protobuf::Arena arena(block.data(), block.size());
    auto* record = google::protobuf::Arena::CreateMessage<v1::Record>(&arena);
    return record->ParseFromString(bytes) ? record->fields().at(name).int_value() : 0;
  };
  const std::vector<double> seconds = Race({
      Reading(records, [&](const std::string& bytes) { return packed::View(bytes)[name].AsInt(); }),
      Reading(messages, parse),
      Reading(views, [&](const packed::View& view) { return view[slot].AsInt(); }),
      Reading(views, [&](const packed::View& view) { return view[name].AsInt(); }),
  });
  const auto rate = [&](size_t place) { return kRecords * kPasses / seconds[place]; };
  Report("check a packed record and read a field", "Protobuf, on an arena", rate(0), rate(1),
         "reads/s", 5);
  Report("packed field by slot", "by name", rate(2), rate(3), "reads/s", 3);
}

}  // namespace nexus::bench
