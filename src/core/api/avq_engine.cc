// The C entry points for chunks, operators and projections.
#include "core/api/query_handles.h"
#include "core/engine/data/block_chunk.h"
#include "core/engine/data/row_chunk.h"
#include "core/engine/expression/projection.h"
#include "core/engine/host.h"

using avq::Guarded;
using namespace avq::engine;

void avq_engine_set_host(const AvqHost* host) noexcept { SetHost(host); }

uint32_t avq_chunk_size(const AvqChunk* chunk) noexcept {
  return static_cast<const Chunk*>(chunk)->size();
}

AvqStatus avq_chunk_datums(AvqChunk* chunk, uint32_t column, AvqDatums* datums) noexcept {
  return Guarded([&] {
    Vector& vector = static_cast<Chunk*>(chunk)->Column(column);
    *datums = {vector.datums(), vector.nulls()};
  });
}

void avq_chunk_destroy(AvqChunk* chunk) noexcept { delete static_cast<Chunk*>(chunk); }

AvqStatus avq_block_chunk_create(AvqTypes types, const uint32_t* sources,
                                 AvqChunk** chunk) noexcept {
  return Guarded([&] {
    *chunk =
        std::make_unique<BlockChunk>(TypesOf(types), avq::Ints(sources, types.count)).release();
  });
}

AvqStatus avq_block_chunk_select(AvqChunk* chunk, AvqReader* reader,
                                 const AvqRowMask* rows) noexcept {
  return Guarded([&] { static_cast<BlockChunk*>(chunk)->Select(*reader, *rows); });
}

AvqStatus avq_row_chunk_create(AvqTypes types, size_t bytes, AvqChunk** chunk) noexcept {
  return Guarded([&] { *chunk = std::make_unique<RowChunk>(TypesOf(types), bytes).release(); });
}

void avq_row_chunk_clear(AvqChunk* chunk) noexcept { static_cast<RowChunk*>(chunk)->Clear(); }

AvqStatus avq_row_chunk_add(AvqChunk* chunk, const uint64_t* values, const bool* nulls,
                            const uint32_t* places, bool* is_full) noexcept {
  return Guarded([&] { *is_full = static_cast<RowChunk*>(chunk)->Add(values, nulls, places); });
}

AvqStatus avq_operator_add(AvqOperator* step, AvqChunk* chunk) noexcept {
  return Guarded([&] { static_cast<Operator*>(step)->Add(*static_cast<Chunk*>(chunk)); });
}

AvqStatus avq_operator_finish(AvqOperator* step) noexcept {
  return Guarded([&] { static_cast<Operator*>(step)->Finish(); });
}

AvqStatus avq_operator_next(AvqOperator* step, AvqChunk** chunk) noexcept {
  return Guarded([&] { *chunk = static_cast<Operator*>(step)->Next(); });
}

void avq_operator_destroy(AvqOperator* step) noexcept { delete static_cast<Operator*>(step); }

AvqUsage avq_operator_usage(const AvqOperator* step) noexcept {
  return static_cast<const Operator*>(step)->usage();
}

AvqStatus avq_projection_create(const AvqProjectionPlan* plan, AvqOperator** step) noexcept {
  return Guarded([&] { *step = std::make_unique<Projection>(*plan).release(); });
}
