#include "storage/index/fulltext/method.h"

#include "storage/index/fulltext/analyzer.h"
#include "storage/index/fulltext/builder.h"
#include "storage/index/text/method.h"

namespace nexus::fulltext {
namespace {

constexpr uint8_t kHasStopWords = 1;
constexpr uint8_t kMayKeepAccents = 2;

class FullTextMethod final : public text::SegmentedMethod {
 public:
  FullTextMethod()
      : SegmentedMethod({.kind = IndexKind::kFullText,
                         .noun = "fulltext",
                         .type_name = "FULLTEXT",
                         .providers = {"fulltext-1.0"},
                         .allows_several_labels = true},
                        "fulltext", MakeBuilder) {}

  std::optional<std::string> FindFault(const IndexDefinition& index) const override {
    if (index.target.keys.size() <= FullTextOptions::kMaxKeys) return std::nullopt;
    return fmt::format("a full-text index is on at most {} properties", FullTextOptions::kMaxKeys);
  }

  void RequireKnownOptions(const IndexDefinition& index) const override {
    RequireAnalyzer(index.full_text.analyzer);
  }

  void EncodeOptions(const IndexDefinition& index, Encoder& out) const override {
    out.Varint(index.target.others.size());
    for (const uint32_t other : index.target.others) out.Varint(other);
    out.Text(index.full_text.analyzer);
    const auto& stop_words = index.full_text.stop_words;
    out.Fixed<uint8_t>((stop_words ? kHasStopWords : 0) |
                       (index.full_text.always_folds ? 0 : kMayKeepAccents));
    if (!stop_words) return;
    out.Varint(stop_words->size());
    for (const std::string& word : *stop_words) out.Text(word);
  }

  void DecodeOptions(Decoder& in, IndexDefinition& index) const override {
    for (size_t left = in.Count(); left > 0; --left) {
      index.target.others.push_back(static_cast<uint32_t>(in.Varint()));
    }
    index.full_text.analyzer = in.Text();
    const auto flags = in.Fixed<uint8_t>();
    index.full_text.always_folds = (flags & kMayKeepAccents) == 0;
    if ((flags & kHasStopWords) == 0) return;
    for (std::string& word : index.full_text.stop_words.emplace(in.Count())) word = in.Text();
  }
};

}  // namespace

const IndexMethod& Method() {
  static const FullTextMethod kMethod;
  return kMethod;
}

}  // namespace nexus::fulltext
