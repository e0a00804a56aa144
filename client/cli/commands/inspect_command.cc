#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "base/text/printable.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/offline_call.h"
#include "client/cli/commands/stopped_options.h"

namespace nexus::cli {
namespace {

Record RecordOf(const v1::InspectedField& field) {
  return {{"offset", uint64_t{field.offset()}},
          {"size", uint64_t{field.size()}},
          {"name", field.name()},
          {"value", field.value()}};
}

// As `hexdump -C` prints it, with a star for repeated lines. Offsets are within the item, like
// those of its fields.
std::string HexDump(std::string_view data) {
  constexpr size_t kLineBytes = 16;
  std::string dump;
  for (size_t offset = 0; offset < data.size(); offset += kLineBytes) {
    const std::string_view line = data.substr(offset, kLineBytes);
    const bool is_last = offset + kLineBytes >= data.size();
    if (offset > 0 && !is_last && line == data.substr(offset - kLineBytes, kLineBytes)) {
      if (!dump.ends_with("*\n")) dump += "*\n";
      continue;
    }
    std::string hex;
    std::string text;
    for (const char byte : line) {
      hex += fmt::format("{}{:02x} ", text.size() == 8 ? " " : "", static_cast<uint8_t>(byte));
      text += absl::ascii_isprint(byte) ? byte : '.';
    }
    dump += fmt::format("{:08x}  {:<49} |{}|\n", offset, hex, text);
  }
  return dump;
}

void PrintForPeople(Printer& printer, const v1::InspectedItem& item) {
  printer.out().Write(Printable(fmt::format("{}: {} bytes at offset {} of {}", item.title(),
                                            item.data().size(), item.file_offset(), item.file())) +
                      "\n\n");
  printer.BeginRows(RecordOf(v1::InspectedField::default_instance()));
  for (const v1::InspectedField& field : item.fields()) printer.AddRow(RecordOf(field));
  printer.EndRows();
  printer.out().Write('\n' + HexDump(item.data()));
}

void PrintForScripts(Printer& printer, const v1::InspectResponse& response) {
  const auto print = [&printer](const v1::InspectedItem& item, auto method) {
    std::vector<std::string> fields;
    for (const v1::InspectedField& field : item.fields()) fields.push_back(ToJson(RecordOf(field)));
    const std::string hex = absl::BytesToHexString(item.data());
    (printer.*method)({{"title", item.title()},
                       {"file", item.file()},
                       {"file_offset", item.file_offset()},
                       {"fields", RawJson{fmt::format("[{}]", fmt::join(fields, ","))}},
                       {"hex", hex}});
  };
  print(v1::InspectedItem::default_instance(), &Printer::BeginRows);
  for (const v1::InspectedItem& item : response.items()) print(item, &Printer::AddRow);
  printer.EndRows();
}

// Pointers are shown in hexadecimal, and should be fit to paste.
uint64_t NumberOf(const Arguments& arguments) {
  const std::string& text = arguments.All("N").back();
  if (text.starts_with("0x")) {
    uint64_t number = 0;
    const auto [end, error] =
        std::from_chars(text.data() + 2, text.data() + text.size(), number, 16);
    if (error == std::errc() && end == text.data() + text.size()) return number;
  }
  return *arguments.Number("N");
}

v1::InspectResponse ItemsOf(Invocation& invocation, const v1::InspectRequest& target) {
  const std::optional<std::string> directory = DataDirOf(invocation.arguments());
  if (!directory) return invocation.client().Inspect(target);
  offline::Request request = OfflineRequest(invocation.arguments(), *directory);
  *request.mutable_inspect() = target;
  return CallOffline(request).inspected();
}

void Inspect(Invocation& invocation, const v1::InspectRequest& request) {
  const v1::InspectResponse response = ItemsOf(invocation, request);
  Printer& printer = invocation.printer();
  if (printer.format() != OutputFormat::kTable) return PrintForScripts(printer, response);
  for (int i = 0; i < response.items_size(); ++i) {
    if (i > 0) printer.out().Write("\n");
    PrintForPeople(printer, response.items(i));
  }
}

template <v1::Store kStore>
void RunRecord(Invocation& invocation) {
  v1::InspectRequest request;
  request.set_store(kStore);
  request.set_record(NumberOf(invocation.arguments()));
  Inspect(invocation, request);
}

// In the order of v1::Store, and named as their files are.
std::vector<std::string> StoreNames() { return {"nodes", "rels", "props", "strings"}; }

void RunPage(Invocation& invocation) {
  const std::vector<std::string> names = StoreNames();
  const auto index =
      std::ranges::find(names, *invocation.arguments().Last("STORE")) - names.begin();
  v1::InspectRequest request;
  request.set_store(static_cast<v1::Store>(v1::STORE_NODES + index));
  request.set_page(NumberOf(invocation.arguments()));
  Inspect(invocation, request);
}

}  // namespace

Command InspectCommand() {
  const auto record = [](const char* name, const char* summary, const char* number, auto run) {
    return Command{.name = name,
                   .summary = summary,
                   .options = {{.name = "N", .help = number, .required = true}},
                   .examples = {fmt::format("nexus inspect {} 8 --data-dir data", name)},
                   .run = run};
  };
  return {
      .name = "inspect",
      .summary = "Show a stored record or page, decoded and in hex",
      .options = StoppedOptions("Read a stopped database's files, and ask no server"),
      .examples = {"nexus inspect node 42", "nexus inspect page nodes 0 --data-dir data"},
      .subcommands = {
          record("node", "A node and its properties", "Its id", RunRecord<v1::STORE_NODES>),
          record("rel", "A relationship and its properties", "Its id",
                 RunRecord<v1::STORE_RELATIONSHIPS>),
          record("property", "A property record", "Its offset", RunRecord<v1::STORE_PROPERTIES>),
          record("string", "A string record", "Its offset", RunRecord<v1::STORE_STRINGS>),
          {.name = "page",
           .summary = "A page of a store",
           .options = {{.name = "STORE", .required = true, .choices = StoreNames()},
                       {.name = "N", .help = "The page's number", .required = true}},
           .examples = {"nexus inspect page rels 0"},
           .run = RunPage}}};
}

}  // namespace nexus::cli
