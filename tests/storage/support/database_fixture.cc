#include "tests/storage/support/database_fixture.h"

#include <thread>

namespace nexus::test {

void DatabaseFixture::Open() {
  database_.reset();
  database_.emplace(options_);
}

void DatabaseFixture::Kill() {
  const Path copy = scratch_.path() / "copy";
  std::filesystem::copy(options_.directory, copy, std::filesystem::copy_options::recursive);
  database_.reset();
  std::filesystem::remove_all(options_.directory);
  std::filesystem::rename(copy, options_.directory);
}

void DatabaseFixture::CommitRandomChanges(int count) {
  WriteTransaction transaction = database_->BeginWrite();
  random_.Change(transaction, model_, count);
  transaction.Commit();
}

void DatabaseFixture::CommitIndexChanges(int count) {
  WriteTransaction transaction = database_->BeginWrite();
  for (int i = 0; i < count; ++i) random_.ChangeIndexes(transaction, model_);
  transaction.Commit();
}

void DatabaseFixture::LoadRandomGraph(int nodes, int relationships) {
  BulkLoad load = database_->BeginBulkLoad();
  random_.Load(load, model_, nodes, relationships);
  load.Commit();
}

void DatabaseFixture::DeleteNodes(const std::function<bool(uint64_t)>& wanted) {
  WriteTransaction transaction = database_->BeginWrite();
  std::erase_if(model_.relationships, [&](const auto& entry) {
    const bool goes = wanted(Raw(entry.second.start)) || wanted(Raw(entry.second.end));
    if (goes) transaction.DeleteRelationship(entry.first);
    return goes;
  });
  std::erase_if(model_.nodes, [&](const auto& entry) {
    if (wanted(Raw(entry.first))) transaction.DeleteNode(entry.first);
    return wanted(Raw(entry.first));
  });
  transaction.Commit();
}

void DatabaseFixture::UseKeys(std::string_view digits) {
  options_.encryption_key.file = scratch_.path() / "keys";
  std::string text;
  for (const char digit : digits) text.append(64, digit) += '\n';
  NativeFileSystem()->Open(options_.encryption_key.file, OpenMode::kCreate)->Write(0, text);
}

std::string DatabaseFixture::ReadFile(const Path& name) const {
  const auto file = NativeFileSystem()->Open(PathOf(name), OpenMode::kRead);
  std::string bytes(file->Size(), '\0');
  file->Read(0, bytes);
  return bytes;
}

void DatabaseFixture::Overwrite(const Path& name, uint64_t offset, std::string_view bytes) const {
  NativeFileSystem()->Open(PathOf(name), OpenMode::kReadWrite)->Write(offset, bytes);
}

void DatabaseFixture::FlipBit(const Path& name, uint64_t offset) const {
  Overwrite(name, offset, std::string(1, static_cast<char>(ReadFile(name).at(offset) ^ 4)));
}

std::string MessageOf(ErrorCode code, const std::function<void()>& action) {
  try {
    action();
    ADD_FAILURE() << "Nothing was thrown.";
  } catch (const Error& error) {
    EXPECT_EQ(Raw(error.code()), Raw(code)) << error.what();
    return error.what();
  }
  return "";
}

std::string FindingsOf(const VerifyReport& report) {
  std::string text;
  for (const Finding& finding : report.findings) {
    text += fmt::format("{} {}\n", finding.problem, AdviceFor(finding.remedy));
  }
  return text;
}

bool Eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace nexus::test
