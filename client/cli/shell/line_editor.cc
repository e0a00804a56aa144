#include "client/cli/shell/line_editor.h"

#include <absl/strings/str_join.h>
#include <fmt/format.h>
#include <langinfo.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <cwchar>

#include "base/text/utf8.h"
#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

constexpr int kHistoryEntries = 1000;
constexpr size_t kMaxListedCandidates = 100;

// Queries are UTF-8, and in another locale libedit would drop or recode what is typed.
void UseUtf8() {
  std::setlocale(LC_CTYPE, "");
  if (std::string_view(nl_langinfo(CODESET)) != "UTF-8") std::setlocale(LC_CTYPE, "C.UTF-8");
}

bool IsMoreTyped() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return poll(&input, 1, 0) > 0;
}

std::string CommonPrefix(const std::vector<std::string>& words) {
  std::string prefix = words.front();
  for (const std::string& word : words) {
    prefix.erase(std::ranges::mismatch(prefix, word).in1, prefix.end());
  }
  prefix.resize(Utf8Prefix(prefix));
  return prefix;
}

int CountCharacters(std::string_view text) {
  int count = 0;
  for (; !text.empty(); ++count) TakeCodePoint(text);
  return count;
}

}  // namespace

LineEditor::LineEditor(const Interrupts& interrupts, std::filesystem::path history_path,
                       Completer complete)
    : interrupts_(interrupts),
      history_path_(std::move(history_path)),
      complete_(std::move(complete)) {
  UseUtf8();
  history_.reset(history_init());
  // Standard output is for results, and may be a file.
  editor_.reset(el_init("nexus", stdin, isatty(STDOUT_FILENO) != 0 ? stdout : stderr, stderr));
  if (!history_ || !editor_) throw std::bad_alloc();
  HistEvent event;
  history(history_.get(), &event, H_SETSIZE, kHistoryEntries);
  history(history_.get(), &event, H_SETUNIQUE, 1);
  if (!history_path_.empty()) history(history_.get(), &event, H_LOAD, history_path_.c_str());

  EditLine* editor = editor_.get();
  el_set(editor, EL_CLIENTDATA, this);
  el_set(editor, EL_EDITOR, "emacs");
  el_set(editor, EL_SIGNAL, 1);
  el_set(editor, EL_HIST, history, history_.get());
  el_set(editor, EL_PROMPT, +[](EditLine* self) { return Of(self).prompt_.data(); });
  el_set(
      editor, EL_GETCFN,
      +[](EditLine* self, wchar_t* character) { return Of(self).ReadCharacter(character); });
  // The narrow form leaks its copies of the two strings.
  el_wset(
      editor, EL_ADDFN, L"complete", L"Complete a name",
      +[](EditLine* self, int) { return Of(self).Complete(); });
  el_set(editor, EL_BIND, "^I", "complete", nullptr);
  el_set(editor, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
  el_set(editor, EL_BIND, "\033[3~", "ed-delete-next-char", nullptr);
  el_source(editor, nullptr);
}

LineEditor::Event LineEditor::Read(std::string prompt, std::string& text) {
  prompt_ = std::move(prompt);
  was_interrupted_ = false;
  int length = 0;
  const char* line = el_gets(editor_.get(), &length);
  if (was_interrupted_) return Event::kInterrupt;
  if (line == nullptr) return Event::kEnd;
  text += line;
  return Event::kLine;
}

void LineEditor::Remember(const std::string& entry) {
  HistEvent event;
  history(history_.get(), &event, H_ENTER, entry.c_str());
  if (history_path_.empty() ||
      history(history_.get(), &event, H_SAVE, history_path_.c_str()) >= 0) {
    return;
  }
  Note(fmt::format("Cannot write {}, so the history is not kept.", history_path_.native()));
  history_path_.clear();
}

LineEditor& LineEditor::Of(EditLine* editor) {
  void* self = nullptr;
  el_get(editor, EL_CLIENTDATA, &self);
  return *static_cast<LineEditor*>(self);
}

// libedit's own reader hears of Ctrl-C only if the signal happens to reach this thread.
int LineEditor::ReadCharacter(wchar_t* character) {
  for (std::mbstate_t state{};;) {
    if (was_interrupted_ || !interrupts_.AwaitReadable(STDIN_FILENO)) {
      was_interrupted_ = true;
      errno = EINTR;
      return -1;
    }
    char byte = 0;
    const ssize_t count = read(STDIN_FILENO, &byte, 1);
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (count <= 0) return static_cast<int>(count);
    const size_t used = std::mbrtowc(character, &byte, 1, &state);
    if (used <= 1) return 1;
    if (used == static_cast<size_t>(-1)) state = {};
  }
}

unsigned char LineEditor::Complete() {
  const LineInfo* line = el_line(editor_.get());
  const std::string before(line->buffer, line->cursor);
  // A tab that indents, or that comes in pasted text, is only a tab.
  if (before.find_first_not_of(" \t") == std::string::npos || IsMoreTyped()) {
    el_insertstr(editor_.get(), "\t");
    return CC_REFRESH;
  }
  auto [replaced_bytes, candidates] = complete_(before);
  if (candidates.empty()) return CC_ERROR;
  const std::string_view typed = std::string_view(before).substr(before.size() - replaced_bytes);
  const std::string common = CommonPrefix(candidates);
  if (common.size() >= typed.size() && common != typed) {
    el_deletestr(editor_.get(), CountCharacters(typed));
    el_insertstr(editor_.get(), common.c_str());
    return CC_REFRESH;
  }
  if (candidates.size() == 1) return CC_NORM;
  if (candidates.size() > kMaxListedCandidates) {
    candidates.resize(kMaxListedCandidates);
    candidates.emplace_back("...");
  }
  Note('\n' + absl::StrJoin(candidates, "  "));
  return CC_REDISPLAY;
}

}  // namespace nexus::cli
