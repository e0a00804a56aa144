#include "cypher/executor/row_store.h"

namespace nexus::cypher {

void RowStore::Clear() {
  for (Column& column : columns_) column.Clear();
  size_ = weight_ = 0;
}

void RowStore::Release() {
  for (Column& column : columns_) column = {};
  size_ = weight_ = 0;
}

void RowStore::Append(size_t first, size_t count) {
  for (size_t i = 0; i < batch_.size(); ++i) {
    columns_[i].Append(*batch_[i], first, count);
    weight_ += columns_[i].WeightOf(count, size_);
  }
  size_ += count;
}

void RowStore::TakeBatch(size_t rows) {
  const auto is_whole = [&](const Column* column) {
    return !column->is_constant() && column->size() == rows;
  };
  if (size_ > 0 || !std::ranges::all_of(batch_, is_whole)) return Append(0, rows);
  for (size_t i = 0; i < batch_.size(); ++i) {
    columns_[i] = std::exchange(*batch_[i], {});
    weight_ += columns_[i].WeightOf(rows);
  }
  size_ = rows;
}

size_t RowStore::MoveToBatch() {
  for (size_t i = 0; i < batch_.size() && size_ > 0; ++i)
    *batch_[i] = std::exchange(columns_[i], {});
  weight_ = 0;
  return std::exchange(size_, 0);
}

void RowStore::TakeFrom(RowStore& other) {
  for (size_t i = 0; i < columns_.size(); ++i) columns_[i].TakeAll(other.columns_[i]);
  size_ += std::exchange(other.size_, 0);
  weight_ += std::exchange(other.weight_, 0);
}

void RowStore::Reorder(Selection rows) {
  weight_ = 0;
  for (Column& column : columns_) {
    Column all = std::exchange(column, {});
    column.MoveRows(all, rows);
    weight_ += column.WeightOf(rows.size());
  }
  size_ = rows.size();
}

void RowStore::Load(size_t first, size_t count) const {
  for (size_t i = 0; i < batch_.size(); ++i) {
    batch_[i]->Clear();
    batch_[i]->Append(columns_[i], first, count);
  }
}

void RowStore::LoadAsConstants(size_t row) const {
  for (size_t i = 0; i < batch_.size(); ++i) batch_[i]->SetConstant(columns_[i][row]);
}

void RowStore::Unload(Selection rows, size_t column_count) {
  for (size_t i = 0; i < column_count; ++i) {
    batch_[i]->Clear();
    batch_[i]->MoveRows(columns_[i], rows);
  }
}

}  // namespace nexus::cypher
