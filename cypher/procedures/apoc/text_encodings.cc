// apoc.text: Base64, URLs, bytes and Cypher.
#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>

#include <algorithm>

#include "cypher/functions/text.h"
#include "cypher/procedures/apoc/charset.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

template <bool kIsForUrl>
Datum ToBase64(Arguments in, Context&) {
  const std::string text(in[0].string());
  std::string encoded = kIsForUrl ? absl::WebSafeBase64Escape(text) : absl::Base64Escape(text);
  encoded.resize((encoded.size() + 3) / 4 * 4, '=');
  return Datum::String(std::move(encoded));
}

template <bool kIsForUrl>
Datum FromBase64(Arguments in, Context&) {
  const std::string text(in[0].string());
  std::string bytes;
  if (std::ranges::any_of(text, absl::ascii_isspace) ||
      !(kIsForUrl ? absl::WebSafeBase64Unescape(text, &bytes) : absl::Base64Unescape(text, &bytes)))
    throw InvalidArgument("{} is not Base64.", Quoted(text));
  return Datum::String(Decode(bytes, "UTF-8"));
}

Datum UrlEncoded(Arguments in, Context&) {
  Text text;
  for (const char c : in[0].string()) {
    if (absl::ascii_isalnum(c) || std::string_view("*-_. ").find(c) != std::string_view::npos) {
      text += c == ' ' ? '+' : c;
    } else {
      text += fmt::format("%{:02X}", static_cast<uint8_t>(c));
    }
  }
  return StringOf(text);
}

Datum UrlDecoded(Arguments in, Context&) {
  const std::string_view text = in[0].string();
  std::string bytes;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '%') {
      bytes += text[i] == '+' ? ' ' : text[i];
      continue;
    }
    const std::string digits(text.substr(i + 1, 2));
    if (digits.size() < 2 || !std::ranges::all_of(digits, absl::ascii_isxdigit))
      throw InvalidArgument("In {}, a % lacks its two hexadecimal digits.", Quoted(text));
    bytes += absl::HexStringToBytes(digits);
    i += 2;
  }
  return Datum::String(Decode(bytes, "UTF-8"));
}

class CypherText {
 public:
  CypherText(const Datum& options, Context& context)
      : config_(options),
        context_(context),
        skipped_keys_(config_.Names("skipKeys")),
        kept_keys_(config_.Names("keepKeys")),
        skipped_values_(AsItems(config_["skipValues"])),
        kept_values_(AsItems(config_["keepValues"])) {}

  std::string Of(const Datum& value) const {
    context_.Tick();
    std::string text;
    switch (value.kind()) {
      case Kind::kList:
        for (const Datum& item : value.list()) {
          text += (text.empty() ? "" : ",") + Of(item);
          MemoryBudget::Require(text.size());
        }
        return '[' + text + ']';
      case Kind::kMap:
        for (const Entry* entry : InJavaOrder(value.map())) {
          if (Shows(*entry))
            text += (text.empty() ? "" : ",") + NameText(entry->key) + ':' + Of(entry->value);
          MemoryBudget::Require(text.size());
        }
        return '{' + text + '}';
      case Kind::kNode:
        return OfNode(value.node(), config_.String("node", ""));
      case Kind::kRelationship: {
        const Relationship described = context_.Describe(value.relationship());
        return fmt::format("{}-[{}:{} {}]->{}", OfEnd(described.start, "start"),
                           config_.String("relationship", ""),
                           NameText(context_.view().Name(described.type)),
                           Of(context_.Properties(value)), OfEnd(described.end, "end"));
      }
      default:
        return LiteralText(value);
    }
  }

 private:
  bool Shows(const Entry& entry) const {
    return !skipped_keys_.contains(entry.key) && !skipped_values_.Has(entry.value) &&
           (kept_keys_.empty() || kept_keys_.contains(entry.key)) &&
           (kept_values_.values().empty() || kept_values_.Has(entry.value));
  }

  std::string OfNode(NodeId node, std::string_view variable) const {
    std::string labels;
    for (const LabelId label : context_.view().Labels(node))
      labels += ':' + NameText(context_.view().Name(label));
    return fmt::format("({}{} {})", variable, labels, Of(context_.Properties(Datum::Of(node))));
  }

  std::string OfEnd(NodeId node, std::string_view option) const {
    return config_[option].is_null() ? OfNode(node, "")
                                     : fmt::format("({})", config_.String(option, ""));
  }

  const Config config_;
  Context& context_;
  const ChargedSet<std::string_view> skipped_keys_;
  const ChargedSet<std::string_view> kept_keys_;
  const Tally skipped_values_;
  const Tally kept_values_;
};

}  // namespace

Family TextEncodings() {
  return {{
      {"apoc.text.base64Encode(text: STRING): STRING", "In Base64.", ToBase64<false>},
      {"apoc.text.base64Decode(text: STRING): STRING", "From Base64.", FromBase64<false>},
      {"apoc.text.base64UrlEncode(url: STRING): STRING", "In Base64 for URLs.", ToBase64<true>},
      {"apoc.text.base64UrlDecode(url: STRING): STRING", "From Base64 for URLs.", FromBase64<true>},
      {"apoc.text.urlencode(text: STRING): STRING", "Escaped for a URL's query.", UrlEncoded},
      {"apoc.text.urldecode(text: STRING): STRING", "The reverse of urlencode.", UrlDecoded},
      {"apoc.text.byteCount(text: STRING, charset: STRING = 'UTF-8'): INTEGER",
       "How many bytes it takes in a charset.",
       [](Arguments in, Context&) { return Count(Encode(in[0].string(), in[1].string()).size()); }},
      {"apoc.text.bytes(text: STRING, charset: STRING = 'UTF-8'): LIST",
       "Its bytes in a charset, from 0 to 255.",
       [](Arguments in, Context&) {
         Items bytes;
         for (const char byte : Encode(in[0].string(), in[1].string()))
           bytes.push_back(Datum::Integer(static_cast<uint8_t>(byte)));
         return Datum::List(std::move(bytes));
       }},
      {"apoc.text.toCypher(value: ANY?, config: MAP = {}): STRING", "As Cypher writes the value.",
       [](Arguments in, Context& context) {
         return Datum::String(CypherText(in[1], context).Of(in[0]));
       }},
  }};
}

}  // namespace nexus::cypher::apoc
