#include "server/code/code_search.h"

#include "formats/code/path_pattern.h"
#include "server/code/byte_scans.h"
#include "server/code/spare_cores.h"
#include "server/code/syntax/language.h"
#include "storage/index/trigram/search.h"

namespace nexus::code {
namespace {

// Decompressing and parsing take most of a search's time, so they are shared among the cores.
constexpr size_t kMaxFilesAhead = 256;
constexpr uint64_t kMaxBytesAhead = uint64_t{8} << 20;
constexpr uint64_t kMaxParsedBytesAhead = uint64_t{512} << 10;
constexpr size_t kFilesForHelper = 4;
constexpr size_t kMaxListed = 256;
constexpr size_t kMaxPathPatternBytes = 4096;

void RequireKnown(std::string_view what, std::span<const std::string> given,
                  std::span<const std::string_view> known) {
  for (const std::string& name : given) {
    if (std::ranges::count(known, name) > 0) continue;
    throw Error(ErrorCode::kInvalidArgument, "{} is no known {}. These are: {}.", Quoted(name),
                what, fmt::join(known, ", "));
  }
}

void Validate(const SearchOptions& options) {
  if (std::max({options.repositories.size(), options.languages.size(), options.paths.size(),
                options.kinds.size()}) > kMaxListed) {
    throw Error(ErrorCode::kInvalidArgument,
                "A search takes at most {} repositories, languages, paths and kinds each.",
                kMaxListed);
  }
  for (const std::string& path : options.paths) {
    if (!path.empty() && path.size() <= kMaxPathPatternBytes) continue;
    throw Error(ErrorCode::kInvalidArgument, "A pattern for paths must have from 1 to {} bytes.",
                kMaxPathPatternBytes);
  }
  std::vector<std::string_view> languages;
  for (const Language& language : Languages()) {
    if (languages.empty() || languages.back() != language.name) languages.push_back(language.name);
  }
  RequireKnown("language", options.languages, languages);
  RequireKnown("kind of symbol", options.kinds, kSymbolKindNames);
}

bool Allows(std::span<const std::string> wanted, std::string_view name) {
  return wanted.empty() || std::ranges::count(wanted, name) > 0;
}

}  // namespace

CodeSearch::CodeSearch(const Snapshot& snapshot, SearchOptions options, Tick tick)
    : graph_(snapshot), options_(std::move(options)), lines_(options_.pattern, options_.matching) {
  Validate(options_);
  ChooseRepositories();
  ChooseFiles(tick);
}

void CodeSearch::ChooseRepositories() {
  for (const std::string& name : options_.repositories) graph_.RequireRepository(name);
  for (Repository& repository : graph_.Repositories()) {
    if (Allows(options_.repositories, repository.name))
      repositories_.push_back(std::move(repository.name));
  }
}

void CodeSearch::ChooseFiles(Tick tick) {
  std::optional<std::vector<uint64_t>> candidates;
  if (const IndexDefinition* index = graph_.content_index()) {
    candidates = FindCandidates(graph_.view().indexes(), *index, lines_.literals(), tick);
  }
  const std::vector<formats::PathPattern> patterns = formats::ParsePatterns(options_.paths);
  const auto consider = [&](NodeId node) {
    tick(3 + patterns.size());
    const auto repository =
        std::ranges::equal_range(repositories_, graph_.Text(node, Key::kRepository));
    if (repository.empty()) return;
    if (!options_.languages.empty() &&
        !Allows(options_.languages, graph_.Text(node, Key::kLanguage)))
      return;
    std::string path = graph_.Text(node, Key::kPath);
    if (patterns.empty() || AnyCovers(patterns, path))
      files_.push_back({repository.front(), std::move(path), node});
  };
  if (candidates) {
    for (const uint64_t id : *candidates) consider(NodeId{id});
  } else {
    std::ranges::for_each(graph_.AllFiles(), consider);
  }
  std::ranges::sort(
      files_, {}, [](const File& file) { return std::tie(file.repository, file.path, file.node); });
}

void CodeSearch::Read(const File& file, Content& content) const {
  std::string text = graph_.Text(file.node, Key::kContent);
  if (!(options_.symbols ? lines_.MayMatch(text) : lines_.MayMatchLine(text))) return;
  content.text = std::move(text);
  if (!options_.symbols) return;
  const Language* language = FindLanguageNamed(graph_.Text(file.node, Key::kLanguage), file.path);
  std::optional<Outline> outline =
      language == nullptr ? Outline() : ReadOutline(*language, content.text);
  content.is_unparsed = !outline;
  if (!outline) return;
  for (Symbol& symbol : outline->symbols) {
    if (Allows(options_.kinds, symbol.kind_name()) && lines_.Match(symbol.name, [](uint64_t) {})) {
      content.symbols.push_back(std::move(symbol));
    }
  }
}

void CodeSearch::ReadAhead(Tick tick) {
  // With a limit, a few files may be enough.
  const size_t most =
      options_.limit == 0 ? kMaxFilesAhead : std::min(kMaxFilesAhead, next_file_ + 1);
  const uint64_t most_bytes = options_.symbols ? kMaxParsedBytesAhead : kMaxBytesAhead;
  const std::span<const File> rest = std::span(files_).subspan(next_file_);
  uint64_t bytes = 0;
  while (ahead_.size() < std::min(most, rest.size()) && bytes < most_bytes) {
    bytes += graph_.Number(rest[ahead_.size()].node, Key::kSize);
    ahead_.emplace_back();
  }
  std::atomic<size_t> next = 0;
  RunWithSpareCores(ahead_.size() / kFilesForHelper, [&] {
    for (size_t i = next++; i < ahead_.size(); i = next++) Read(rest[i], ahead_[i]);
  });
  tick(8 * ahead_.size() + (options_.symbols ? bytes : bytes / 128));
}

const CodeSearch::File* CodeSearch::NextFile(Tick tick) {
  if (next_file_ == files_.size() || is_truncated_) return nullptr;
  if (!ahead_.empty()) ahead_.pop_front();
  if (ahead_.empty()) ReadAhead(tick);
  text_ = ahead_.front().text;
  lines_.Begin(text_);
  matches_in_file_ = at_ = number_ = after_left_ = 0;
  match_.reset();
  wants_match_ = true;
  return &files_[next_file_++];
}

std::string CodeSearch::language() const {
  return graph_.Text(files_[next_file_ - 1].node, Key::kLanguage);
}

void CodeSearch::FindMatch(Tick tick) {
  if (options_.limit_per_file > 0 && matches_in_file_ == options_.limit_per_file) return;
  if (!options_.symbols) {
    if (const auto part = lines_.Find(at_, tick)) match_ = Match{*part};
  } else if (const auto& symbols = ahead_.front().symbols; matches_in_file_ < symbols.size()) {
    match_ = Match{symbols[matches_in_file_].name, &symbols[matches_in_file_]};
  }
  if (!match_) return;
  if (options_.limit > 0 && match_count_ == options_.limit) {
    is_truncated_ = true;
    return match_.reset();
  }
  ++match_count_;
  ++matches_in_file_;
  const size_t offset = match_->part.data() - text_.data();
  size_t start = match_->line_start = offset < at_ ? 0 : StartOfLine(text_, offset);
  for (uint32_t left = options_.lines_before; left > 0 && start > at_; --left) {
    start = StartOfLine(text_, start - 1);
  }
  match_->context_start = start;
}

CodeSearch::Line CodeSearch::TakeLine() {
  const size_t start = std::exchange(at_, StartOfNextLine(text_, at_));
  return {++number_, LineFrom(text_, start)};
}

std::optional<CodeSearch::Line> CodeSearch::NextLine(Tick tick) {
  if (std::exchange(wants_match_, false)) FindMatch(tick);
  if (after_left_ > 0 && at_ < (match_ ? match_->line_start : text_.size())) {
    --after_left_;
    return TakeLine();
  }
  if (!match_) return std::nullopt;
  if (at_ < match_->context_start) {
    number_ += CountNewlines(text_.substr(at_, match_->context_start - at_));
    at_ = match_->context_start;
  }
  if (at_ < match_->line_start) return TakeLine();
  // A further symbol may be in the line that was given last.
  const bool is_in_last = match_->part.data() < text_.data() + at_;
  Line line = is_in_last ? Line{number_} : TakeLine();
  line.match = match_->part;
  line.symbol = match_->symbol;
  if (line.symbol != nullptr) line.text = PreviewOf(*line.symbol, text_);
  match_.reset();
  wants_match_ = true;
  after_left_ = options_.lines_after;
  return line;
}

}  // namespace nexus::code
