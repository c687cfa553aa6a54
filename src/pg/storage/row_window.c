#include "postgres.h"

#include "utils/memutils.h"

#include "pg/core_call.h"
#include "pg/storage/block_rows.h"
#include "pg/storage/row_window.h"

enum { GROWTH = 4, MAX_WINDOW_ROWS = 256 };
/* A merge of many partitions has a window for each, so only so many of them may grow large. */
enum { SMALL_BYTES = 4 * 1024, LARGE_BYTES = 64 * 1024, MAX_LARGE_WINDOWS = 16 };
/* Lengths of runs are averaged in this many parts of a row. */
enum { RUN_UNIT = 16 };

static int large_windows = 0;

typedef struct Room {
  char* bytes;
  Size size;
} Room;

struct RowWindow {
  MemoryContext context;
  MemoryContext large_context; /* NULL until it may grow large */
  TupleDesc desc;

  /* The rows that it has. */
  Oid table;
  BlockName block;
  AvqFetchRequest fetched;
  Room results; /* the request's arrays */
  Room values;
  Size row_bytes; /* of both, on average */

  /* A run is some rows that were asked for in turn, each near the one before. */
  uint32 row;
  uint32 run_start;
  uint32 usual_run;
  uint32 expected; /* rows that the caller has announced, and that are not fetched yet */

  AvqWantedColumn columns[FLEXIBLE_ARRAY_MEMBER];
};

RowWindow* row_window_create(MemoryContext context, TupleDesc desc, bool all,
                             const Bitmapset* columns, bool wants_xmin) {
  int count = all ? desc->natts : bms_num_members(columns);
  RowWindow* window =
      MemoryContextAlloc(context, sizeof(RowWindow) + count * sizeof(AvqWantedColumn));
  int column = -1;

  *window = (RowWindow){
      .context = context,
      .desc = desc,
      .fetched = {.columns = window->columns, .column_count = count, .wants_xmin = wants_xmin},
      .usual_run = RUN_UNIT};
  for (int i = 0; i < count; i++) {
    column = all ? i : bms_next_member(columns, column);
    Assert(column >= 0 && column < desc->natts);
    window->columns[i] = (AvqWantedColumn){column, core_column_layout(desc, column)};
  }
  return window;
}

static void free_room(Room* room) {
  if (room->bytes != NULL) pfree(room->bytes);
  *room = (Room){0};
}

void row_window_free(RowWindow* window) {
  free_room(&window->results);
  free_room(&window->values);
  if (window->large_context != NULL) MemoryContextDelete(window->large_context);
  pfree(window);
}

static char* make_room(const RowWindow* window, Room* room, Size size) {
  if (size > room->size) {
    free_room(room);
    room->bytes = MemoryContextAlloc(window->context, size + size / 4);
    room->size = size + size / 4;
  }
  return room->bytes;
}

static void on_large_window_deleted(void* unused) { large_windows--; }

/* The context only tells when the window has gone, which may be by an error. */
static bool may_grow_large(RowWindow* window) {
  if (window->large_context != NULL) return true;
  if (large_windows >= MAX_LARGE_WINDOWS) return false;

  MemoryContext context =
      AllocSetContextCreate(window->context, "avq window", ALLOCSET_SMALL_SIZES);
  MemoryContextCallback* on_delete = MemoryContextAllocZero(context, sizeof(MemoryContextCallback));

  on_delete->func = on_large_window_deleted;
  MemoryContextRegisterResetCallback(context, on_delete);
  large_windows++;
  window->large_context = context;
  return true;
}

void row_window_expect(RowWindow* window, uint32 rows) { window->expected = rows; }

static uint32 distance(uint32 from, uint32 to) { return from < to ? to - from : from - to; }

/* Within a run the window grows, and a new run starts with a little more than runs have needed. */
static uint32 rows_to_fetch(RowWindow* window, bool is_in_run) {
  uint32 rows = is_in_run ? GROWTH * Max(window->fetched.row_count, 1)
                          : (window->usual_run * 3 / 2 - RUN_UNIT / 4) / RUN_UNIT;

  if (window->expected > 0) return window->expected;
  if (rows <= 1) return 1;
  rows = Min(rows, MAX_WINDOW_ROWS);

  Size most =
      rows * window->row_bytes > SMALL_BYTES && may_grow_large(window) ? LARGE_BYTES : SMALL_BYTES;
  return Max(Min(rows, most / Max(window->row_bytes, 1)), 1);
}

static void choose_rows(RowWindow* window, const PackedPlace* place, uint32 rows, bool backward) {
  AvqFetchRequest* request = &window->fetched;
  uint32 vector_start = place->row / AVQ_VECTOR_ROWS * AVQ_VECTOR_ROWS;
  uint32 vector_end = Min(vector_start + AVQ_VECTOR_ROWS, place->block_rows);

  request->row_count =
      Min(rows, backward ? place->row - vector_start + 1 : vector_end - place->row);
  request->first_row = backward ? place->row + 1 - request->row_count : place->row;
}

static const char* fetch(RowWindow* window, const PackedPlace* place) {
  AvqFetchRequest* request = &window->fetched;
  Size values = (Size)request->row_count * request->column_count;
  Size results_size =
      values * (sizeof(Datum) + sizeof(bool)) + request->row_count * sizeof(AvqRowHeader);
  const uint8* bytes = NULL;
  size_t size = 0;
  BlockVisit visit;

  window->table = InvalidOid;
  request->values = (uint64*)make_room(window, &window->results, results_size);
  request->headers = (AvqRowHeader*)(request->values + values);
  request->nulls = (bool*)(request->headers + request->row_count);

  bool fetched = block_visit_begin(&visit, place->rel, place->block, place->head) &&
                 block_visit_accepts(
                     &visit, avq_fetch_rows(block_fetcher(), &visit.pages, request, &bytes, &size));
  block_visit_end(&visit);
  if (!fetched) return visit.failure;

  for (uint32 i = 0; i < request->row_count; i++)
    if (request->headers[i].attribute_count > window->desc->natts)
      return "its columns are not the table's";
  if (size > 0) memcpy(make_room(window, &window->values, size), bytes, size);
  window->row_bytes = (results_size + size) / Max(request->row_count, 1);
  window->table = RelationGetRelid(place->rel);
  window->block = place->block;
  return NULL;
}

const char* row_window_move_to(RowWindow* window, const PackedPlace* place) {
  bool same_block = window->block.id == place->block.id &&
                    window->block.head == place->block.head &&
                    window->table == RelationGetRelid(place->rel);
  bool is_in_run = same_block && distance(window->row, place->row) <= NEAR_ROWS;
  bool backward = is_in_run && place->row < window->row;

  if (!is_in_run) {
    uint32 run = Min(distance(window->run_start, window->row) + 1, MAX_WINDOW_ROWS);

    /* One long run must not widen many single fetches after it. */
    window->usual_run = (window->usual_run + Min(RUN_UNIT * run, GROWTH * window->usual_run)) / 2;
    window->run_start = place->row;
  }
  window->row = place->row;
  if (same_block && place->row - window->fetched.first_row < window->fetched.row_count) return NULL;
  if (place->row >= place->block_rows) return "it has fewer rows than its pages";
  choose_rows(window, place, rows_to_fetch(window, is_in_run), backward);
  window->expected -= Min(window->expected, window->fetched.row_count);
  return fetch(window, place);
}

static AvqRowHeader current_header(const RowWindow* window) {
  Assert(OidIsValid(window->table) &&
         window->row - window->fetched.first_row < window->fetched.row_count);
  return window->fetched.headers[window->row - window->fetched.first_row];
}

int row_window_read(const RowWindow* window, Datum* values, bool* nulls) {
  const AvqFetchRequest* fetched = &window->fetched;
  Size first = (Size)(window->row - fetched->first_row) * fetched->column_count;
  Datum base = PointerGetDatum(window->values.bytes);

  if (fetched->column_count < (uint32)window->desc->natts) memset(nulls, true, window->desc->natts);
  for (uint32 i = 0; i < fetched->column_count; i++) {
    const AvqWantedColumn* column = &window->columns[i];
    bool is_null = fetched->nulls[first + i];

    nulls[column->index] = is_null;
    values[column->index] =
        fetched->values[first + i] + (column->type.by_value || is_null ? 0 : base);
  }
  return current_header(window).attribute_count;
}

HeapTuple row_window_form(const RowWindow* window, const BlockOrigin* origin) {
  Datum values[MaxTupleAttributeNumber];
  bool nulls[MaxTupleAttributeNumber];

  row_window_read(window, values, nulls);
  return packed_row_form(window->desc, current_header(window), values, nulls, origin,
                         window->context);
}
