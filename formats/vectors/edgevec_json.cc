// The metadata as JSON: {"data": {"7": {"year": {"type": "integer", "value": 1958}}}}
#include <simdjson.h>

#include <array>
#include <charconv>
#include <iterator>

#include "base/text/printable.h"
#include "formats/vectors/binary_input.h"
#include "formats/vectors/edgevec_metadata.h"

namespace nexus::formats::edgevec {
namespace {

constexpr std::array<std::string_view, std::variant_size_v<MetadataValue>> kTypeNames = {
    "string", "integer", "float", "boolean", "string_array"};

MetadataValue ValueOf(simdjson::dom::element tagged) {
  const std::string_view type = tagged["type"];
  const simdjson::dom::element value = tagged["value"];
  if (type == "string") return std::string(value.get_string().value());
  if (type == "integer") return value.get_int64().value();
  if (type == "float") return value.get_double().value();
  if (type == "boolean") return value.get_bool().value();
  if (type != "string_array") throw BadData("a value has the unknown type {}", QuotedExcerpt(type));
  std::vector<std::string> strings;
  for (const simdjson::dom::element item : simdjson::dom::array(value)) {
    strings.emplace_back(item.get_string().value());
  }
  return strings;
}

uint64_t IdOf(std::string_view text) {
  uint64_t id = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), id);
  if (error != std::errc() || end != text.end())
    throw BadData("{} is not an id", QuotedExcerpt(text));
  return id;
}

void Append(const std::string& text, std::string& out) {
  out += '"';
  for (const char c : text) {
    if (static_cast<uint8_t>(c) < ' ') {
      fmt::format_to(std::back_inserter(out), "\\u{:04x}", int{c});
    } else {
      if (c == '"' || c == '\\') out += '\\';
      out += c;
    }
  }
  out += '"';
}

void Append(std::integral auto value, std::string& out) { out += fmt::to_string(value); }

void Append(double number, std::string& out) {
  const std::string text = fmt::to_string(number);
  out += text;
  if (text.find_first_of(".e") == std::string::npos) out += ".0";
}

// Replaces the comma after the last item, if there was one.
void Close(char closer, std::string& out) {
  if (out.back() == ',') out.pop_back();
  out += closer;
}

void Append(const std::vector<std::string>& strings, std::string& out) {
  out += '[';
  for (const std::string& text : strings) {
    Append(text, out);
    out += ',';
  }
  Close(']', out);
}

}  // namespace

MetadataById DecodeJson(std::string_view text) {
  try {
    simdjson::dom::parser parser;
    const simdjson::dom::object vectors = parser.parse(text.data(), text.size())["data"];
    MetadataById all;
    for (const auto [id, entries] : vectors) {
      Metadata& metadata = all[IdOf(id)];
      for (const auto [key, value] : simdjson::dom::object(entries)) {
        metadata[std::string(key)] = ValueOf(value);
      }
    }
    return all;
  } catch (const simdjson::simdjson_error&) {
    throw BadData("it is not JSON of EdgeVec's form");
  }
}

std::string EncodeJson(const MetadataById& metadata) {
  std::string out = R"({"data":{)";
  for (const auto& [id, entries] : metadata) {
    fmt::format_to(std::back_inserter(out), R"("{}":{{)", id);
    for (const auto& [key, value] : entries) {
      Append(key, out);
      fmt::format_to(std::back_inserter(out), R"(:{{"type":"{}","value":)",
                     kTypeNames[value.index()]);
      std::visit([&out](const auto& content) { Append(content, out); }, value);
      out += "},";
    }
    Close('}', out);
    out += ',';
  }
  Close('}', out);
  out += '}';
  return out;
}

}  // namespace nexus::formats::edgevec
