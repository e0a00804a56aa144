#include "server/code/syntax/language.h"
#include "server/grpc/methods/code.h"
#include "server/grpc/methods/read.h"
#include "storage/index/text/version.h"

namespace nexus::rpc {
namespace {

// What a line or a file adds to a part besides its text, at most.
constexpr size_t kItemBytes = 48;
// A part leaves after about 20 ms, so that the first matches of a long search show at once.
constexpr uint64_t kWorkForPart = uint64_t{1} << 17;

template <typename Texts>
std::vector<std::string> ListOf(const Texts& texts) {
  return {texts.begin(), texts.end()};
}

code::SearchOptions OptionsOf(const v1::SearchCodeRequest& message) {
  return {message.pattern(),
          {message.regex(), message.ignore_case(), message.whole_word()},
          ListOf(message.repositories()),
          ListOf(message.languages()),
          ListOf(message.paths()),
          message.lines_before(),
          message.lines_after(),
          message.limit(),
          message.limit_per_file(),
          message.symbols() || !message.kinds().empty(),
          ListOf(message.kinds())};
}

// Returns about its size.
size_t Encode(const code::CodeSearch::Line& line, v1::CodeLine& out) {
  out.set_number(line.number);
  out.set_text(line.text.data(), line.text.size());
  out.set_is_context(!line.match);
  if (line.match) {
    out.set_match_start(static_cast<uint32_t>(line.match->data() - line.text.data()));
    out.set_match_end(static_cast<uint32_t>(out.match_start() + line.match->size()));
  }
  if (line.symbol == nullptr) return kItemBytes + line.text.size();
  v1::CodeSymbol& symbol = *out.mutable_symbol();
  symbol.set_name(std::string(line.symbol->name));
  symbol.set_kind(std::string(line.symbol->kind_name()));
  symbol.set_scope(line.symbol->scope);
  symbol.set_start_line(line.symbol->start_line);
  symbol.set_end_line(line.symbol->end_line);
  return out.ByteSizeLong();
}

size_t PartBytes(const Database& database) {
  return std::min<uint64_t>(service::kChunkBytes, service::MaxResultBytes(database.settings()) / 2);
}

void Count(const code::CodeGraph& graph, NodeId file, v1::GetCodeStatsResponse::Counts& counts) {
  counts.set_files(counts.files() + 1);
  counts.set_lines(counts.lines() + graph.Number(file, code::Key::kLines));
  counts.set_bytes(counts.bytes() + graph.Number(file, code::Key::kSize));
}

}  // namespace

Task<> GetCodeStats(Database& database, Request& request, const v1::GetCodeStatsRequest& message,
                    v1::GetCodeStatsResponse& response) {
  co_await database.server().query_threads().TurnFor(request);
  const Snapshot snapshot = database.GetSnapshot(request);
  const code::CodeGraph graph(snapshot);
  std::map<std::string, v1::GetCodeStatsResponse::Repository*> by_name;
  for (const code::Repository& repository :
       message.repository().empty()
           ? graph.Repositories()
           : std::vector(1, graph.RequireRepository(message.repository()))) {
    auto& out = *(by_name[repository.name] = response.add_repositories());
    out.set_name(repository.name);
    out.set_root(repository.root);
    out.set_graph(repository.has_graph);
  }
  const auto degree = [&](NodeId file, TypeId type) {
    return snapshot.Degree(file, Direction::kOutgoing, TypeFilter::Of({&type, 1}));
  };
  for (const NodeId file : graph.AllFiles()) {
    request.Check();
    const auto found = by_name.find(graph.Text(file, code::Key::kRepository));
    if (found == by_name.end()) continue;
    auto& out = *found->second;
    Count(graph, file, *out.mutable_total());
    Count(graph, file, (*out.mutable_languages())[graph.Text(file, code::Key::kLanguage)]);
    out.set_symbols(out.symbols() + degree(file, graph.defines()));
    out.set_imports(out.imports() + degree(file, graph.imports()));
  }
  if (const IndexDefinition* index = graph.content_index();
      index != nullptr && !snapshot.is_restricted()) {
    response.set_index_bytes(text::FindVersion(snapshot.state(), *index)->bytes());
  }
  response.set_epoch(Raw(snapshot.epoch()));
}

void CodeFileListing::Begin(Part& part) {
  for (const code::Language& language : code::Languages()) {
    const bool is_new =
        part.languages().empty() || part.languages().rbegin()->name() != language.name;
    auto& out = is_new ? *part.add_languages() : *part.mutable_languages()->rbegin();
    out.set_name(std::string(language.name));
    for (const std::string_view name : language.file_names) out.add_file_names(std::string(name));
    if (!language.marker.empty()) out.add_file_names(std::string(language.shared_extension));
  }
  const std::optional<code::Repository> repository = graph_.FindRepository(message_.repository());
  if (!repository) return;
  part.set_root(repository->root);
  part.set_graph(repository->has_graph);
  const auto check = [&] { request_.Check(); };
  files_ = graph_.FilesOf(repository->name, CheckingTick(check));
}

Task<bool> CodeFileListing::Next(Part& part) {
  co_await database_.server().query_threads().TurnFor(request_);
  request_.Check();
  if (!std::exchange(has_begun_, true)) Begin(part);
  for (size_t bytes = 0; !files_.empty() && bytes < PartBytes(database_); files_.pop_back()) {
    const NodeId node = files_.back();
    Part::File& file = *part.add_files();
    file.set_path(graph_.Text(node, code::Key::kPath));
    file.set_hash(code::ParseHash(graph_.Text(node, code::Key::kHash)));
    file.set_size(graph_.Number(node, code::Key::kSize));
    file.set_stamp(graph_.Number(node, code::Key::kStamp));
    file.set_has_graph(graph_.Has(node, code::Key::kImports));
    bytes += kItemBytes + file.path().size();
  }
  co_return !files_.empty();
}

Task<bool> CodeMatches::Next(Part& part) {
  co_await database_.server().query_threads().TurnFor(request_);
  const auto check = [&] { request_.Check(); };
  const CheckingTick tick(check);
  if (!search_) search_.emplace(snapshot_, OptionsOf(message_), tick);
  part.set_repository_count(static_cast<uint32_t>(search_->repository_count()));
  part.set_epoch(Raw(snapshot_.epoch()));
  co_return Fill(*search_, part, tick);
}

bool CodeMatches::Fill(code::CodeSearch& search, Part& part, Tick tick) {
  uint64_t work = 0;
  const auto count = [&](uint64_t more) {
    work += more;
    tick(more);
  };
  Part::File* out = nullptr;
  for (size_t bytes = 0; bytes < PartBytes(database_) && (bytes == 0 || work < kWorkForPart);) {
    const std::optional<code::CodeSearch::Line> line =
        file_ == nullptr ? std::nullopt : search.NextLine(count);
    if (!line) {
      out = nullptr;
      file_ = search.NextFile(count);
      if (file_ == nullptr) {
        part.set_files_read(search.files_read());
        part.set_truncated(search.is_truncated());
        return false;
      }
      if (search.is_unparsed()) bytes += kItemBytes + (*part.add_unparsed() = file_->path).size();
      continue;
    }
    if (out == nullptr) {
      out = part.add_files();
      out->set_repository(std::string(file_->repository));
      out->set_path(file_->path);
      out->set_language(search.language());
      out->set_id(Raw(file_->node));
      bytes += out->ByteSizeLong();
    }
    bytes += Encode(*line, *out->add_lines());
  }
  return true;
}

}  // namespace nexus::rpc
