#include "tests/storage/support/text_model.h"

#include <cmath>

#include "storage/index/trigram/search.h"
#include "storage/schema/lookup.h"

namespace nexus::test {
namespace {

constexpr std::array kLabels = {"Page", "Note"};
constexpr std::array kKeys = {"title", "body"};

std::string Joined(const std::vector<std::string>& words) {
  return fmt::format("{}", fmt::join(words, " "));
}

}  // namespace

void TextModel::CreateIndexes(WriteTransaction& transaction) {
  const uint32_t page = Raw(transaction.InternLabel(kLabels[0]));
  const uint32_t note = Raw(transaction.InternLabel(kLabels[1]));
  const KeyId title = transaction.InternKey(kKeys[0]);
  const KeyId body = transaction.InternKey(kKeys[1]);
  transaction.CreateIndex({.name = "words",
                           .kind = IndexKind::kFullText,
                           .target = {EntityKind::kNode, page, {title, body}, {note}}});
  transaction.CreateIndex(
      {.name = "grams", .kind = IndexKind::kTrigram, .target = {EntityKind::kNode, page, {body}}});
}

std::string TextModel::Word() {
  return fmt::format("w{}", Below(1 + Below(1 + Below(400)) / (1 + Below(20))));
}

void TextModel::Rewrite(WriteTransaction& transaction, uint64_t id, size_t field) {
  Words& words = entries_[id].fields[field];
  words.resize(Below(field == 0 ? 4 : Below(50) == 0 ? 400 : 20));
  std::ranges::generate(words, [&] { return Word(); });
  const KeyId key = transaction.InternKey(kKeys[field]);
  if (words.empty() && Below(2) == 0) {
    transaction.RemoveProperty(NodeId{id}, key);
  } else {
    transaction.SetProperty(NodeId{id}, key, words.empty() ? Value(0.5) : Value(Joined(words)));
  }
}

void TextModel::SetLabel(WriteTransaction& transaction, uint64_t id, size_t label, bool present) {
  entries_[id].labels[label] = present;
  const LabelId label_id = transaction.InternLabel(kLabels[label]);
  present ? transaction.AddLabel(NodeId{id}, label_id)
          : transaction.RemoveLabel(NodeId{id}, label_id);
}

void TextModel::AddRandom(WriteTransaction& transaction, int count) {
  for (int i = 0; i < count; ++i) {
    const uint64_t id = Raw(transaction.CreateNode({}, {}));
    Rewrite(transaction, id, 0);
    SetLabel(transaction, id, Below(4) == 0 ? 1 : 0, true);
    Rewrite(transaction, id, 1);
  }
}

void TextModel::ChangeRandomly(WriteTransaction& transaction, int count) {
  for (int i = 0; i < count; ++i) {
    const uint64_t choice = Below(5);
    if (entries_.empty() || choice == 0) {
      AddRandom(transaction, 1);
      continue;
    }
    const uint64_t id = entries_.lower_bound(Below(entries_.rbegin()->first + 1))->first;
    const size_t which = Below(2);
    if (choice == 1) {
      transaction.DeleteNode(NodeId{id});
      entries_.erase(id);
    } else if (choice == 2) {
      SetLabel(transaction, id, which, !entries_[id].labels[which]);
    } else {
      Rewrite(transaction, id, which);
    }
  }
}

// BM25 as Lucene's documentation gives it.
void TextModel::AddPhrase(const Words& phrase, size_t field, Scores& scores) const {
  double docs = 0;
  double total_length = 0;
  std::vector<double> having(phrase.size());
  Scores frequencies;
  for (const auto& [id, entry] : entries_) {
    const Words& words = entry.fields[field];
    if (words.empty() || !(entry.labels[0] || entry.labels[1])) continue;
    ++docs;
    total_length += static_cast<double>(words.size());
    for (size_t i = 0; i < phrase.size(); ++i)
      having[i] += std::ranges::count(words, phrase[i]) > 0 ? 1 : 0;
    for (size_t at = 0; at + phrase.size() <= words.size(); ++at) {
      if (std::ranges::equal(std::span(words).subspan(at, phrase.size()), phrase))
        ++frequencies[id];
    }
  }
  double rarity = 0;
  for (const double count : having) rarity += std::log(1 + (docs - count + 0.5) / (count + 0.5));
  for (const auto& [id, frequency] : frequencies) {
    const auto length = static_cast<double>(entries_.at(id).fields[field].size());
    scores[id] +=
        rarity * frequency / (frequency + 1.2 * (0.25 + 0.75 * length / (total_length / docs)));
  }
}

TextModel::Question TextModel::AskSimply() {
  Words phrase(Below(4) == 0 ? 2 + Below(2) : 1);
  std::ranges::generate(phrase, [&] { return Word(); });
  const bool is_prefix = phrase.size() == 1 && Below(10) == 0;
  const size_t only = Below(6);
  Question question{fmt::format("{}{}", only < 2 ? std::string(kKeys[only]) + ':' : "",
                                is_prefix ? phrase[0] + '*' : '"' + Joined(phrase) + '"')};
  for (size_t field = 0; field < 2; ++field) {
    if (only < 2 && field != only) continue;
    if (!is_prefix) {
      AddPhrase(phrase, field, question.scores);
      continue;
    }
    for (const auto& [id, entry] : entries_) {
      const auto fits = [&](const std::string& word) { return word.starts_with(phrase[0]); };
      if ((entry.labels[0] || entry.labels[1]) && std::ranges::any_of(entry.fields[field], fits)) {
        ++question.scores[id];
      }
    }
  }
  return question;
}

TextModel::Question TextModel::Ask(int depth) {
  const bool has_signs = Below(2) == 0;
  std::vector<std::pair<std::string, Scores>> clauses;
  Question whole;
  for (uint64_t left = 1 + Below(4); left > 0; --left) {
    Question part = depth > 0 && Below(4) == 0 ? Ask(depth - 1) : AskSimply();
    const std::string sign = !has_signs ? "" : std::array{"", "", "+", "+", "-"}[Below(5)];
    const double boost = Below(4) == 0 ? 2.5 : 1;
    whole.text += fmt::format(" {}({})^{}", sign, part.text, boost);
    for (const auto& [id, score] : part.scores) whole.scores[id] += boost * score;
    clauses.emplace_back(sign, std::move(part.scores));
  }
  for (const auto& clause : clauses) {
    if (clause.first.empty()) continue;
    std::erase_if(whole.scores, [&](const auto& hit) {
      return clause.second.contains(hit.first) == (clause.first == "-");
    });
  }
  return whole;
}

std::string TextModel::CompareRanks(const GraphView& view) {
  constexpr double kTolerance = 1e-9;
  Question question = Ask(2);
  fulltext::Search search{question.text, fulltext::Syntax::kLucene,
                          std::array{1U, 10U, 10U, 100000U}[Below(4)]};
  if (Below(3) == 0) {
    search.accepts = [](uint64_t id) { return id % 3 == 0; };
    std::erase_if(question.scores, [](const auto& hit) { return hit.first % 3 != 0; });
  }
  std::vector<double> best;
  for (const auto& [id, score] : question.scores) best.push_back(score);
  std::ranges::sort(best, std::greater());
  best.resize(std::min(best.size(), search.k));
  const IndexDefinition& index = RequireIndex(*view.schema(), IndexKind::kFullText, "words");
  const std::vector<Hit> hits = FindBest(view.state(), index, search, [](uint64_t) {});
  if (hits.size() != best.size())
    return fmt::format("{}: {} hits, not {}", search.text, hits.size(), best.size());
  for (size_t i = 0; i < hits.size(); ++i) {
    const auto [id, score] = hits[i];
    if (std::abs(score - best[i]) > kTolerance ||
        std::abs(score - question.scores[id]) > kTolerance ||
        (i > 0 && !IsBetter(hits[i - 1], hits[i]))) {
      return fmt::format("{}: hit {} is {} with {}, where {} is due", search.text, i, id, score,
                         best[i]);
    }
  }
  // Skipping must keep the lowest ids among equals.
  search.k = UINT64_MAX;
  const std::vector<Hit> all = FindBest(view.state(), index, search, [](uint64_t) {});
  if (!std::ranges::equal(hits, std::span(all).first(hits.size()), {}, &Hit::id, &Hit::id)) {
    return fmt::format("{}: the best few are not the first of all", search.text);
  }
  return "";
}

// A literal of one trigram has no false candidates.
std::string TextModel::CompareCandidates(const GraphView& view) {
  const std::string literal = (Word() + " w").substr(0, 3);
  std::vector<uint64_t> expected;
  for (const auto& [id, entry] : entries_) {
    if (entry.labels[0] && (Joined(entry.fields[1]) + ' ').find(literal) != std::string::npos)
      expected.push_back(id);
  }
  const auto found =
      FindCandidates(view.state(), RequireIndex(*view.schema(), IndexKind::kTrigram, "grams"),
                     trigram::Literals::OfText(literal), [](uint64_t) {});
  return found == expected ? "" : fmt::format("The candidates for \"{}\" are wrong.", literal);
}

std::string TextModel::FindDifference(const GraphView& view, int queries) {
  std::string difference;
  for (int i = 0; i < queries && difference.empty(); ++i) {
    difference = i % 4 == 0 ? CompareCandidates(view) : CompareRanks(view);
  }
  return difference;
}

}  // namespace nexus::test
