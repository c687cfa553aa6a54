// Chooses, from a sample of a block's documents, the keys that get parts of their own.
#ifndef AVQ_CORE_DOCUMENT_SURVEY_H
#define AVQ_CORE_DOCUMENT_SURVEY_H

#include "core/document/outline.h"
#include "core/value/jsonb.h"

namespace avq {

// A node of the chosen tree. They are in the order of an outline's.
struct ChosenKey {
  Bytes key;  // points into a sampled document
  uint32_t first_child = 0;
  uint32_t child_count = 0;
  uint32_t depth = 0;
  // If not, its few strings or numbers go with its other values.
  bool has_text_part = false;
  bool has_number_part = false;
};

// For objects, other documents and raw values.
inline constexpr uint32_t kRootParts = 3;

struct SurveyLimits {
  // However the other documents differ from the sample. The root's are always allowed.
  uint32_t parts;
  // A key needs this many values in the block.
  uint32_t min_values;
};

// The sample is of regular documents, and stands for `population` of them. It must not be empty.
std::vector<ChosenKey> ChooseKeys(std::span<const JsonItem> sample, uint32_t population,
                                  SurveyLimits limits);

}  // namespace avq

#endif
