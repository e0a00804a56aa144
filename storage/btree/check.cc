#include "storage/btree/check.h"

#include <algorithm>

#include "storage/btree/node.h"

namespace nexus::btree {
namespace {

constexpr uint16_t kMaxLevel = 64;

class Checker {
 public:
  using Visitor = absl::FunctionRef<void(std::string_view)>;

  explicit Checker(const FileTable& table) : table_(table), reached_(table.page_count) {
    reached_[0] = true;
  }

  // Its entries must lie from `low` up to `high`. A root has no `level` to keep to.
  void CheckNode(uint32_t page, std::optional<uint16_t> level, std::string_view low,
                 std::optional<std::string_view> high, Visitor visit) {
    const std::string body = Reach(page);
    const Node node(body.data());
    const uint16_t own_level = node.header().level;
    if (own_level != level.value_or(own_level) || own_level > kMaxLevel) {
      Fail(page, "it is at the wrong level");
    }
    CheckCells(page, node);
    const size_t first = node.is_leaf() ? 0 : 1;
    for (size_t i = first; i < node.count(); ++i) {
      const bool ascends = i == first ? node.text(i) >= low : node.text(i) > node.text(i - 1);
      if (!ascends || (high && node.text(i) >= *high)) Fail(page, "its cells are out of order");
    }
    for (size_t i = 0; i < node.count(); ++i) {
      if (node.is_leaf()) {
        visit(node.text(i));
      } else {
        CheckNode(node.child(i), own_level - 1, i == 0 ? low : node.text(i),
                  i + 1 < node.count() ? node.text(i + 1) : high, visit);
      }
    }
  }

  void CheckThatTheRestIsFree(uint32_t page) {
    while (page != 0) {
      const std::string body = Reach(page);
      const auto header = Load<FreeHeader>(body.data());
      if (header.count > kMaxListedPages) Fail(page, "it lists too many free pages");
      for (size_t i = 0; i < header.count; ++i) Mark(Load<uint32_t>(&body[ListedOffset(i)]));
      page = header.next;
    }
    const auto lost = std::find(reached_.begin(), reached_.end(), false);
    if (lost != reached_.end()) Fail(lost - reached_.begin(), "it is neither in a tree nor free");
  }

  [[noreturn]] void Fail(uint64_t page, std::string_view why) const {
    throw Error(ErrorCode::kDataDamaged, "{}, page {} is damaged: {}.",
                table_.file->path().string(), page, why);
  }

 private:
  void Mark(uint32_t page) {
    if (page >= reached_.size()) Fail(page, "it is reached, but lies past the end");
    if (reached_[page]) Fail(page, "it is reached twice");
    reached_[page] = true;
  }

  std::string Reach(uint32_t page) {
    Mark(page);
    return {PageGuard(table_, page).body(), kPageBodyBytes};
  }

  void CheckCells(uint32_t page, const Node& node) const {
    const Header& header = node.header();
    if (header.count == 0 || SlotOffset(header.count) > header.cells_begin ||
        header.cells_begin > kPageBodyBytes) {
      Fail(page, "its header is wrong");
    }
    size_t cell_bytes = 0;
    for (size_t i = 0; i < header.count; ++i) {
      const Slot slot = node.slot(i);
      const size_t size = slot.size + ChildBytes(header.level);
      if (slot.offset < header.cells_begin || slot.offset + size > kPageBodyBytes ||
          slot.size > kMaxEntryBytes) {
        Fail(page, "a cell lies outside it");
      }
      cell_bytes += size;
    }
    if (cell_bytes != header.cell_bytes) Fail(page, "its header is wrong");
  }

  const FileTable& table_;
  std::vector<bool> reached_;
};

}  // namespace

void CheckForest(const PageRoot& pages, const Forest& forest,
                 absl::FunctionRef<void(const Tree&, std::string_view)> visit) {
  Checker checker(pages[kFile]);
  for (const Tree& tree : forest.trees) {
    uint64_t count = 0;
    if (tree.root != 0) {
      checker.CheckNode(tree.root, std::nullopt, "", std::nullopt, [&](std::string_view entry) {
        ++count;
        visit(tree, entry);
      });
    }
    if (count != tree.entry_count) checker.Fail(tree.root, "its tree is not of the recorded size");
  }
  checker.CheckThatTheRestIsFree(forest.free_list);
}

}  // namespace nexus::btree
