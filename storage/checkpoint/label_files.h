// The label index between runs. Each of the first 64 labels has a file, indexes/label_<id>.bitmap.
// The others share indexes/labels_<id / 256>.bitmaps, as every file costs a checkpoint a sync. The
// catalog has each file's checksum.
#pragma once

#include <absl/functional/function_ref.h>

#include "storage/graph/graph_state.h"

namespace nexus {

// Names within the data directory, and contents.
using LabelFiles = std::vector<std::pair<std::string, std::string>>;

// Of the file that holds this label.
std::string LabelFileName(uint32_t label);

// The labels of one file, from `first` up to `end`.
struct LabelRange {
  bool shares_file() const { return first >= kInlineLabels; }

  uint32_t first;
  uint32_t end;
};

std::vector<LabelRange> LabelsByFile(uint32_t label_count);

// Puts the file's sets into `labels`. Returns false if it is missing, stale or damaged.
bool ReadLabelFile(const DataDirectory& directory, const Catalog& catalog, LabelRange range,
                   LabelIndex& labels);

// The files whose labels differ from `saved`. It enters them in the catalog.
LabelFiles ChangedLabelFiles(const GraphState& state, const LabelIndex& saved, Catalog& catalog);

void WriteLabelFiles(const DataDirectory& directory, const LabelFiles& files);

// Format version 1 had a file for every label.
void RemoveStaleLabelFiles(const DataDirectory& directory, const Catalog& catalog);

// Fills a first state's label index. A label whose file cannot be trusted is rebuilt from
// nodes.store and struck from the catalog, so that the next checkpoint writes it. Returns whether
// any was.
bool LoadLabels(const DataDirectory& directory, Catalog& catalog, GraphState& state);

// Makes the sets of some labels anew, from nodes.store.
void RebuildLabels(GraphState& state, absl::FunctionRef<bool(LabelId)> wanted);

}  // namespace nexus
