#include "client/cli/code/tree_upload.h"

#include <sys/stat.h>

#include "base/checksum.h"
#include "base/machine.h"
#include "base/mutex.h"
#include "base/text/printable.h"
#include "client/cli/code/threads.h"
#include "client/cli/output/progress.h"
#include "formats/code/source_text.h"

namespace nexus::cli {
namespace {

constexpr uint64_t kBatchBytes = uint64_t{4} << 20;
// What a file counts for in a batch besides its content.
constexpr uint64_t kOverheadBytes = 512;
// One batch is read while another is decoded and a third is written.
constexpr size_t kMinSenders = 3;
constexpr size_t kMaxSenders = 8;

class Upload {
 public:
  Upload(client::Client& client, const std::filesystem::path& root, Tree& tree,
         StoredRepository stored, uint64_t max_file_bytes)
      : client_(client),
        root_(root),
        tree_(tree),
        stored_(std::move(stored)),
        max_file_bytes_(max_file_bytes) {}

  UploadCounts Run() && {
    uint64_t bytes = 0;
    for (const TreeFile& file : tree_.files) {
      const StoredRepository::File* known = Reusable(file.path);
      if (known != nullptr && file.stamp != 0 && known->stamp == file.stamp) continue;
      to_read_.push_back(&file);
      bytes += file.size + kOverheadBytes;
    }
    ProgressBar bar("Indexing", bytes);
    RunOnThreads(std::clamp<size_t>(UsableCores(), kMinSenders, kMaxSenders),
                 [&](const std::stop_token& stop) {
                   while (!stop.stop_requested() && SendBatch(bar)) {
                   }
                 });
    const MutexLock lock(mutex_);
    counts_.unchanged += tree_.files.size() - to_read_.size();
    RemoveTheRest();
    std::ranges::sort(counts_.unparsed);
    return std::move(counts_);
  }

 private:
  const StoredRepository::File* Reusable(const std::string& path) const {
    const auto known = stored_.files.find(path);
    if (known == stored_.files.end() || (stored_.has_graph && !known->second.has_graph))
      return nullptr;
    return &known->second;
  }

  v1::UpdateCodeRequest NewRequest() const {
    v1::UpdateCodeRequest request;
    request.set_repository(stored_.name);
    request.set_root(Printable(root_.string()));
    request.set_graph(stored_.has_graph);
    request.set_more(true);
    return request;
  }

  // Returns false if none is left.
  bool SendBatch(ProgressBar& bar) {
    MutexLock lock(mutex_);
    const size_t first = next_;
    uint64_t bytes = 0;
    for (; next_ < to_read_.size(); ++next_) {
      const uint64_t more = to_read_[next_]->size + kOverheadBytes;
      if (bytes > 0 && bytes + more > kBatchBytes) break;
      bytes += more;
    }
    const auto batch = std::span(to_read_).subspan(first, next_ - first);
    lock.unlock();

    v1::UpdateCodeRequest request = NewRequest();
    std::vector<Skipped> skipped;
    uint64_t sent_bytes = 0;
    for (const TreeFile* file : batch) {
      if (const auto reason = Add(file->path, request)) skipped.push_back({file->path, *reason});
    }
    for (const auto& file : request.files()) sent_bytes += file.content().size();
    const auto response =
        request.files().empty() ? v1::UpdateCodeResponse() : client_.UpdateCode(request);

    lock.lock();
    counts_.added += response.added();
    counts_.changed += response.changed();
    counts_.unchanged += batch.size() - skipped.size() - response.added() - response.changed();
    counts_.sent_bytes += sent_bytes;
    std::ranges::copy(response.unparsed(), std::back_inserter(counts_.unparsed));
    std::ranges::move(skipped, std::back_inserter(tree_.skipped));
    bar.Advance(bytes);
    return !batch.empty();
  }

  std::optional<SkipReason> Add(const std::string& path, v1::UpdateCodeRequest& request) const {
    std::string bytes;
    struct stat status{};
    if (!ReadRegularFile(root_ / path, max_file_bytes_, bytes, status, formats::IsBinary)) {
      return SkipReason::kUnreadable;
    }
    if (formats::IsBinary(bytes)) return SkipReason::kBinary;
    const uint64_t stamp = StampOf(status);
    const StoredRepository::File* known = Reusable(path);
    const bool is_same =
        known != nullptr && known->size == bytes.size() && known->hash == Xxh3(bytes);
    if (is_same && known->stamp == stamp) return std::nullopt;
    v1::UpdateCodeRequest::File& file = *request.add_files();
    file.set_path(path);
    file.set_stamp(stamp);
    if (!is_same) file.set_content(std::move(bytes));
    return std::nullopt;
  }

  // The last request also links the imports.
  void RemoveTheRest() NEXUS_REQUIRES(mutex_) {
    absl::flat_hash_map<std::string_view, SkipReason> reasons;
    for (const auto& [path, reason] : tree_.skipped) reasons[path] = reason;
    const auto is_skipped = [&](std::string_view path, SkipReason reason) {
      const auto found = reasons.find(path);
      return found != reasons.end() && found->second == reason;
    };
    for (const TreeFile& file : tree_.files) {
      if (!is_skipped(file.path, SkipReason::kBinary)) stored_.files.erase(file.path);
    }
    v1::UpdateCodeRequest request = NewRequest();
    uint64_t bytes = 0;
    for (const auto& [path, file] : stored_.files) {
      bool is_unreadable = is_skipped(path, SkipReason::kUnreadable);
      for (size_t end = path.find('/'); end != std::string::npos; end = path.find('/', end + 1)) {
        is_unreadable = is_unreadable ||
                        is_skipped(path.substr(0, end + 1), SkipReason::kUnreadable) ||
                        is_skipped(path.substr(0, end), SkipReason::kUnreadable);
      }
      if (is_unreadable) continue;
      request.add_removed(path);
      bytes += file.size + kOverheadBytes;
      if (bytes < kBatchBytes) continue;
      counts_.removed += client_.UpdateCode(std::exchange(request, NewRequest())).removed();
      bytes = 0;
    }
    request.set_more(false);
    counts_.removed += client_.UpdateCode(request).removed();
  }

  client::Client& client_;
  const std::filesystem::path& root_;
  Tree& tree_;
  StoredRepository stored_;
  const uint64_t max_file_bytes_;
  std::vector<const TreeFile*> to_read_;
  Mutex mutex_;
  size_t next_ ABSL_GUARDED_BY(mutex_) = 0;
  UploadCounts counts_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

StoredRepository StoredRepository::Fetch(client::Client& client, const std::string& name) {
  v1::ListCodeFilesRequest request;
  request.set_repository(name);
  StoredRepository stored{name};
  client.ListCodeFiles(request, [&](const v1::ListCodeFilesResponse& part) {
    if (!part.root().empty()) stored.root = part.root();
    stored.has_graph = stored.has_graph || part.graph();
    for (const auto& language : part.languages()) {
      stored.file_names[language.name()].assign(language.file_names().begin(),
                                                language.file_names().end());
    }
    for (const auto& file : part.files()) {
      stored.files[file.path()] = {file.hash(), file.size(), file.stamp(), file.has_graph()};
    }
  });
  return stored;
}

UploadCounts UploadTree(client::Client& client, const std::filesystem::path& root, Tree& tree,
                        StoredRepository stored, uint64_t max_file_bytes) {
  return Upload(client, root, tree, std::move(stored), max_file_bytes).Run();
}

}  // namespace nexus::cli
