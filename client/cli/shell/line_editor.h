#pragma once

#include <histedit.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "client/cli/shell/interrupts.h"

namespace nexus::cli {

// What the text before the cursor could go on as.
struct Completions {
  size_t replaced_bytes = 0;  // Of its end, which each candidate would take the place of.
  std::vector<std::string> candidates;
};

// Reads lines from the terminal, with editing, a history and completion.
class LineEditor {
 public:
  enum class Event : uint8_t { kLine, kInterrupt, kEnd };
  // It must not throw.
  using Completer = std::function<Completions(std::string_view before_cursor)>;

  // With an empty path the history is not kept.
  LineEditor(const Interrupts& interrupts, std::filesystem::path history_path, Completer complete);
  LineEditor(const LineEditor&) = delete;

  // After kLine, the line has been added to `text` with its line break.
  Event Read(std::string prompt, std::string& text);
  void Remember(const std::string& entry);

 private:
  static LineEditor& Of(EditLine* editor);
  int ReadCharacter(wchar_t* character);
  unsigned char Complete();

  const Interrupts& interrupts_;
  std::filesystem::path history_path_;
  Completer complete_;
  std::string prompt_;
  bool was_interrupted_ = false;
  std::unique_ptr<History, decltype(&history_end)> history_{nullptr, history_end};
  std::unique_ptr<EditLine, decltype(&el_end)> editor_{nullptr, el_end};
};

}  // namespace nexus::cli
