// The C entry points for views of paths in jsonb.
#include "core/api/query_handles.h"
#include "core/query/view_search.h"

using avq::Guarded;

AvqStatus avq_reader_add_view(AvqReader* reader, uint32_t column, const AvqPath* paths,
                              uint32_t path_count) noexcept {
  return Guarded([&] { reader->AddView(column, {paths, path_count}); });
}

AvqStatus avq_reader_spans(AvqReader* reader, const uint32_t* columns, uint32_t column_count,
                           uint32_t first_row, uint32_t row_count, const AvqSpan** spans,
                           uint32_t* span_count) noexcept {
  return Guarded([&] {
    reader->spans = reader->Spans({columns, column_count}, {first_row, first_row + row_count});
    *spans = reader->spans.data();
    *span_count = static_cast<uint32_t>(reader->spans.size());
  });
}

AvqStatus avq_view_cut(AvqReader* reader, uint32_t view, const AvqViewTest* test,
                       const uint64_t** cuts, size_t* count) noexcept {
  return Guarded([&] {
    reader->cuts = avq::CutCodes(*reader, view, *test);
    *cuts = reader->cuts.data();
    *count = reader->cuts.size();
  });
}

AvqStatus avq_view_numbers(AvqReader* reader, uint32_t view, AvqViewNumbers* numbers) noexcept {
  return Guarded([&] { *numbers = avq::DescribeNumbers(*reader, view); });
}
