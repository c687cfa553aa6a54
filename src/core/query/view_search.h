// Helps the server to decide a condition on a path for all of a view's codes, with few tests.
#ifndef AVQ_CORE_QUERY_VIEW_SEARCH_H
#define AVQ_CORE_QUERY_VIEW_SEARCH_H

#include "core/query/reader.h"

namespace avq {

// As avq_view_numbers.
AvqViewNumbers DescribeNumbers(Reader& reader, uint32_t view);

// As avq_view_cut. Gives nothing where that gives a count of 0.
std::vector<uint64_t> CutCodes(Reader& reader, uint32_t view, const AvqViewTest& test);

}  // namespace avq

#endif
