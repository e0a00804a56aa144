#include "storage/btree/writer.h"

#include <algorithm>

namespace nexus::btree {
namespace {

using Body = std::array<char, kPageBodyBytes>;

// There must be room between the slots and the cells.
void PutCell(char* body, size_t index, std::string_view text, uint32_t child) {
  auto header = Load<Header>(body);
  const size_t size = text.size() + ChildBytes(header.level);
  NEXUS_ASSERT(index <= header.count && SlotOffset(header.count + 1) + size <= header.cells_begin);
  header.cells_begin -= size;
  header.cell_bytes += size;
  text.copy(body + header.cells_begin, text.size());
  if (header.level > 0) Store(body + header.cells_begin + text.size(), child);
  std::memmove(body + SlotOffset(index + 1), body + SlotOffset(index),
               (header.count - index) * sizeof(Slot));
  Store(body + SlotOffset(index), Slot{header.cells_begin, static_cast<uint16_t>(text.size())});
  ++header.count;
  Store(body, header);
}

void EraseCell(char* body, size_t index) {
  auto header = Load<Header>(body);
  // A node that loses its last cell is freed instead.
  NEXUS_ASSERT(index < header.count && header.count > 1);
  header.cell_bytes -= Node(body).slot(index).size + ChildBytes(header.level);
  --header.count;
  std::memmove(body + SlotOffset(index), body + SlotOffset(index + 1),
               (header.count - index) * sizeof(Slot));
  Store(body, header);
}

// Closes the holes between the cells, if that makes room for another. Returns whether there is.
bool MakeRoom(char* body, size_t text_size) {
  const auto header = Load<Header>(body);
  const size_t needed = SlotOffset(header.count + 1) + text_size + ChildBytes(header.level);
  if (needed <= header.cells_begin) return true;
  if (needed + header.cell_bytes > kPageBodyBytes) return false;
  const auto copy = Load<Body>(body);
  const Node old(copy.data());
  Store(body, Header{.level = header.level});
  for (size_t i = 0; i < old.count(); ++i) {
    PutCell(body, i, old.text(i), old.is_leaf() ? 0 : old.child(i));
  }
  return true;
}

}  // namespace

void Writer::AddTree(uint32_t id) {
  NEXUS_ASSERT(std::ranges::count(forest_.trees, id, &Tree::id) == 0);
  forest_.trees.push_back({.id = id});
}

void Writer::RemoveTree(uint32_t id) {
  const Tree& tree = forest_[id];
  if (tree.root != 0) {
    const uint16_t level = Node(PageGuard(table(), tree.root).body()).header().level;
    FreeSubtree(tree.root, level);
  }
  forest_.trees.erase(&tree);
}

void Writer::TakeTree(uint32_t id, Writer& fork) {
  AddTree(id);
  const Tree& tree = fork.forest_[id];
  forest_[id] = {id, tree.root != 0 ? TakeSubtree(tree.root, fork) : 0, tree.entry_count};
}

uint32_t Writer::TakeSubtree(uint32_t page, Writer& fork) {
  const auto number = static_cast<uint32_t>(pages_.TakePage(fork.pages_, kFile, page));
  char* body = pages_.Write(kFile, number);
  const Node node(body);
  for (size_t i = 0; !node.is_leaf() && i < node.count(); ++i) {
    const uint32_t child =
        node.header().level == 1
            ? static_cast<uint32_t>(pages_.TakePage(fork.pages_, kFile, node.child(i)))
            : TakeSubtree(node.child(i), fork);
    Store(body + node.slot(i).offset + node.slot(i).size, child);
  }
  return number;
}

bool Writer::Insert(uint32_t tree_id, std::string_view entry, size_t prefix_size) {
  NEXUS_ASSERT(entry.size() <= kMaxEntryBytes);
  Tree& tree = forest_[tree_id];
  if (tree.root == 0) tree.root = NewNode(0);
  const std::string_view prefix = entry.substr(0, prefix_size);
  bool may_share_prefix = false;
  bool is_append = true;
  Steps steps;
  for (uint32_t page = tree.root; page != 0;) {
    const PageGuard guard(table(), page);
    const Node node(guard.body());
    const uint32_t count = node.count();
    const uint32_t first = node.is_leaf() ? 0 : 1;
    is_append = is_append && (count == first || Less(node.text(count - 1), entry));
    const uint32_t index = is_append ? count - first : node.Find(entry);
    // Whatever lies between two strings with one prefix has it too, and so would these neighbours.
    const uint32_t next = index + first;
    may_share_prefix |= next > first && node.text(next - 1).starts_with(prefix);
    may_share_prefix |= next < count && node.text(next).starts_with(prefix);
    NEXUS_ASSERT(!node.is_leaf() || index == count || node.text(index) != entry);
    steps.push_back({page, index, count});
    page = node.is_leaf() ? 0 : node.child(index);
  }
  Place(tree, steps, {entry}, is_append);
  ++tree.entry_count;
  return may_share_prefix;
}

void Writer::Place(Tree& tree, Steps& steps, Cell cell, bool is_append) {
  std::string separator;
  for (uint16_t level = 1;; ++level) {
    const Step step = steps.back();
    char* body = pages_.Write(kFile, step.page);
    if (MakeRoom(body, cell.text.size())) return PutCell(body, step.index, cell.text, cell.child);
    std::tie(separator, cell.child) = Split(step, cell, is_append);
    cell.text = separator;
    steps.pop_back();
    if (steps.empty()) {
      tree.root = NewNode(level);
      PutCell(pages_.Write(kFile, tree.root), 0, "", step.page);
      steps.push_back({tree.root, 0, 1});
    }
    ++steps.back().index;
  }
}

std::pair<std::string, uint32_t> Writer::Split(const Step& step, Cell cell, bool is_append) {
  char* left = pages_.Write(kFile, step.page);
  const auto copy = Load<Body>(left);
  const Node old(copy.data());
  const uint16_t level = old.header().level;
  const uint32_t right_page = NewNode(level);
  char* right = pages_.Write(kFile, right_page);

  if (is_append) {
    PutCell(right, 0, cell.text, cell.child);
  } else {
    Store(left, Header{.level = level});
    for (size_t i = 0; i <= old.count(); ++i) {
      const size_t from = i < step.index ? i : i - 1;
      const Cell next =
          i == step.index ? cell : Cell{old.text(from), old.is_leaf() ? 0 : old.child(from)};
      const auto filled = Load<Header>(left);
      char* body = SlotOffset(filled.count) + filled.cell_bytes < kPageBodyBytes / 2 ? left : right;
      PutCell(body, Node(body).count(), next.text, next.child);
    }
  }

  NEXUS_ASSERT(Node(left).count() > 0 && Node(right).count() > 0);
  std::string_view separator = Node(right).text(0);
  if (old.is_leaf()) {
    const std::string_view before = Node(left).text(Node(left).count() - 1);
    NEXUS_ASSERT(Less(before, separator));
    const size_t shared = std::ranges::mismatch(separator, before).in1 - separator.begin();
    separator = separator.substr(0, shared + 1);
  }
  return {std::string(separator), right_page};
}

void Writer::Remove(uint32_t tree_id, std::string_view entry) {
  Tree& tree = forest_[tree_id];
  Steps steps;
  bool found = false;
  for (uint32_t page = tree.root; page != 0;) {
    const PageGuard guard(table(), page);
    const Node node(guard.body());
    const uint32_t index = node.Find(entry);
    steps.push_back({page, index, node.count()});
    found = node.is_leaf() && index < node.count() && node.text(index) == entry;
    page = node.is_leaf() ? 0 : node.child(index);
  }
  if (!found) throw table().file->Damage(tree.root, "its tree lacks an entry");

  NEXUS_ASSERT(tree.entry_count > 0);
  --tree.entry_count;
  for (; !steps.empty() && steps.back().count == 1; steps.pop_back()) Free(steps.back().page);
  if (steps.empty()) {
    NEXUS_ASSERT(tree.entry_count == 0);
    tree.root = 0;
    return;
  }
  EraseCell(pages_.Write(kFile, steps.back().page), steps.back().index);
  const auto only_child = [&](uint32_t page) {
    const PageGuard guard(table(), page);
    const Node node(guard.body());
    return !node.is_leaf() && node.count() == 1 ? node.child(0) : 0;
  };
  while (const uint32_t child = only_child(tree.root)) Free(std::exchange(tree.root, child));
}

uint32_t Writer::NewNode(uint16_t level) {
  auto page = static_cast<uint32_t>(table().page_count);
  if (reuses_pages_ && forest_.free_list != 0) {
    char* list = pages_.Write(kFile, forest_.free_list);
    auto header = Load<FreeHeader>(list);
    if (header.count == 0) {
      page = std::exchange(forest_.free_list, header.next);
    } else {
      page = Load<uint32_t>(list + ListedOffset(--header.count));
      Store(list, header);
    }
  }
  NEXUS_ASSERT(page != 0 && page <= table().page_count);
  Store(pages_.Write(kFile, page), Header{.level = level});
  return page;
}

void Writer::Free(uint32_t page) {
  NEXUS_ASSERT(page != 0 && page < table().page_count && page != forest_.free_list);
  if (forest_.free_list != 0) {
    char* list = pages_.Write(kFile, forest_.free_list);
    if (auto header = Load<FreeHeader>(list); header.count < kMaxListedPages) {
      Store(list + ListedOffset(header.count++), page);
      return Store(list, header);
    }
  }
  Store(pages_.Write(kFile, page), FreeHeader{.next = std::exchange(forest_.free_list, page)});
}

void Writer::FreeSubtree(uint32_t page, uint16_t level) {
  std::vector<uint32_t> children;
  if (level > 0) {
    const PageGuard guard(table(), page);
    const Node node(guard.body());
    for (size_t i = 0; i < node.count(); ++i) children.push_back(node.child(i));
  }
  for (const uint32_t child : children) FreeSubtree(child, level - 1);
  Free(page);
}

}  // namespace nexus::btree
