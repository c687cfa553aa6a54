#include "postgres.h"

#include "access/multixact.h"
#include "access/visibilitymap.h"
#include "access/xact.h"
#include "commands/progress.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "pg/compat/server.h"
#include "pg/compat/vacuum_report.h"
#include "pg/storage/numbering.h"
#include "pg/storage/packing_debt.h"
#include "pg/storage/visibility_bits.h"
#include "pg/vacuum/freeze.h"
#include "pg/vacuum/make_room.h"
#include "pg/vacuum/pack.h"
#include "pg/vacuum/prune.h"
#include "pg/vacuum/vacuum.h"

/* Free pages of this share of the file are worth packing even busy pages for. */
enum { BLOCKED_SHARE = 8, MIN_BLOCKED_PAGES = 16 };

typedef struct Vacuum {
  Relation rel;
  const VacuumParams* params;
  BufferAccessStrategy strategy;
  TimestampTz started;
  BlockNumber pages_before;

  PrunePass prune;
  IndexVacuum indexes;
  PackResult packing;
  BlockNumber loose_pages_left;
  bool disk_was_full;
  bool is_short_of_disk; /* even after making room */
  bool spared_standbys;
} Vacuum;

static void choose_limits(Vacuum* vacuum) {
  FreezeLimits limits = freeze_limits_for(vacuum->rel, vacuum->params);

  vacuum->prune = (PrunePass){.rel = vacuum->rel,
                              .strategy = vacuum->strategy,
                              .limits = limits,
                              .left = {limits.oldest_xmin, limits.oldest_multi}};
}

static bool is_frozen_block(BlockNumber head, void* survey) {
  const SurveyedBlock* block = survey_block(survey, head);

  return block != NULL && block->frozen;
}

Survey* vacuum_tidy_up(Relation rel, BufferAccessStrategy strategy, ShrinkPolicy policy) {
  Survey* survey = survey_table(rel, strategy);

  numbering_trim(rel, survey->free_pages);
  shrink_file(survey, policy);
  free_pages_publish(rel, survey->free_pages);
  return survey;
}

static void update_catalog(const Vacuum* vacuum) {
  Relation rel = vacuum->rel;
  const PrunePass* prune = &vacuum->prune;
  BlockNumber all_visible;

  visibilitymap_count(rel, &all_visible, NULL);
  meta_record_row_count(rel, prune->live_rows);
  vacuum_update_catalog(rel, RelationGetNumberOfBlocks(rel), prune->live_rows, all_visible,
                        RelationGetIndexList(rel) != NIL, prune->left.xid, prune->left.multi);
}

/* Blocks come first: a page that is thawed behind the pass over loose pages is then frozen. */
static Survey* clean(Vacuum* vacuum) {
  Relation rel = vacuum->rel;
  PrunePass* prune = &vacuum->prune;
  Survey* survey = survey_table(rel, vacuum->strategy);

  prune->last_vacuum_xid = meta_exchange_last_vacuum(rel, ReadNextTransactionId());
  prune->removed_rows = freeze_loaded_blocks(survey, prune->limits.oldest_xmin);
  prune->live_rows = survey_count_rows(survey);
  index_vacuum_start(&vacuum->indexes, rel, vacuum->params, vacuum->strategy);
  prune_loose_pages(prune, &vacuum->indexes);
  index_vacuum_finish(&vacuum->indexes, prune->live_rows + prune->unremovable_rows);
  if (survey->saw_damage) prune->left.xid = InvalidTransactionId;
  return survey;
}

/* Autovacuum leaves busy pages loose if they lie below `keep_below`. */
static void pack(Vacuum* vacuum, Survey* survey, BlockNumber keep_below) {
  PackOptions options = {.oldest_xmin = vacuum->prune.limits.oldest_xmin,
                         .keep_loose = is_autovacuum_worker() ? &vacuum->prune.busy_pages : NULL,
                         .keep_below = keep_below,
                         .keeps_long_values = vacuum->disk_was_full};

  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_VACUUM_HEAP);
  if (pack_table(vacuum->rel, survey, &options, &vacuum->packing)) return;
  vacuum->disk_was_full = options.keeps_long_values = true;
  make_room(vacuum->rel, vacuum->strategy, options.oldest_xmin, &vacuum->packing);
  vacuum->is_short_of_disk |= !pack_table(vacuum->rel, survey_table(vacuum->rel, vacuum->strategy),
                                          &options, &vacuum->packing);
}

static void warn_of_full_disk(const Vacuum* vacuum) {
  ereport(WARNING, errcode(ERRCODE_DISK_FULL),
          errmsg("table \"%s\" is not fully packed, because its disk is full",
                 RelationGetRelationName(vacuum->rel)),
          errhint("Free some space, and run VACUUM again."));
}

static ShrinkPolicy shrink_policy(const Vacuum* vacuum, bool allowed) {
  if (!allowed) return SHRINK_NEVER;
  return vacuum->disk_was_full ? SHRINK_AT_ONCE : SHRINK_SPARING_STANDBYS;
}

/* Truncating takes a transaction id for its lock, and only VACUUM can end a shortage of them. */
static ShrinkPolicy present_shrink_policy(const Vacuum* vacuum) {
  return shrink_policy(
      vacuum, vacuum->params->truncate != VACOPTVALUE_DISABLED && !transaction_ids_are_scarce());
}

static Survey* shrink(Vacuum* vacuum) {
  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_TRUNCATE);
  return vacuum_tidy_up(vacuum->rel, vacuum->strategy, present_shrink_policy(vacuum));
}

/* A page that is always busy would hold the file's end for ever. Packed, it thaws into a hole. */
static Survey* shrink_past_busy_pages(Vacuum* vacuum, Survey* survey) {
  BlockNumber size = RelationGetNumberOfBlocks(vacuum->rel);
  BlockNumber packed_before = vacuum->packing.packed_pages;
  uint32 gain = shrink_possible_gain(survey, present_shrink_policy(vacuum));

  if (!is_autovacuum_worker() || survey->loose_pages == 0 || survey->spared_standbys ||
      gain < Max(size / BLOCKED_SHARE, MIN_BLOCKED_PAGES))
    return survey;
  pack(vacuum, survey, size - gain);
  return vacuum->packing.packed_pages > packed_before ? shrink(vacuum) : survey;
}

/* Without index cleanup, coming back for the loose pages might never get them packed. */
static bool comes_back_for_more(const Vacuum* vacuum) {
  const StdRdOptions* options = (const StdRdOptions*)vacuum->rel->rd_options;

  return vacuum->indexes.index_count == 0 || options == NULL ||
         options->vacuum_index_cleanup != STDRD_OPTION_VACUUM_INDEX_CLEANUP_OFF;
}

/* Whatever is left that autovacuum could give back, under the table's own options, stays owed. */
static void note_settled_size(const Vacuum* vacuum, const Survey* survey) {
  VacuumNotes notes = meta_vacuum_notes(vacuum->rel);

  notes.settled_pages = RelationGetNumberOfBlocks(vacuum->rel);
  if (comes_back_for_more(vacuum) && !survey->saw_damage) {
    bool may_truncate = table_allows_truncation(vacuum->rel);

    notes.settled_pages -= Min(
        notes.settled_pages,
        survey->loose_pages + shrink_possible_gain(survey, shrink_policy(vacuum, may_truncate)));
  }
  meta_set_vacuum_notes(vacuum->rel, notes);
}

static void clean_and_pack(Vacuum* vacuum) {
  Relation rel = vacuum->rel;
  Survey* survey = clean(vacuum);

  vacuum->loose_pages_left = survey->loose_pages;
  if (freeze_limits_trip_failsafe(rel, &vacuum->prune.limits)) {
    ereport(WARNING,
            errmsg("skipping index cleanup and packing of table \"%s\", as transaction ids "
                   "are running out",
                   RelationGetRelationName(rel)));
    return;
  }
  /* Packing may be long, and be cancelled; the freezing is not to be lost with it. */
  update_catalog(vacuum);
  vacuum->disk_was_full = vacuum->is_short_of_disk = vacuum->indexes.lacked_room;
  pack(vacuum, survey, InvalidBlockNumber);
  survey = shrink_past_busy_pages(vacuum, shrink(vacuum));
  vacuum->loose_pages_left = survey->loose_pages;
  vacuum->spared_standbys = survey->spared_standbys;
  note_settled_size(vacuum, survey);
  if (vacuum->is_short_of_disk) warn_of_full_disk(vacuum);
  /* Last, because truncation clears the bits past the file's physical end. */
  visibility_bits_set(rel, is_frozen_block, survey);
}

static void update_statistics(const Vacuum* vacuum) {
  const PrunePass* prune = &vacuum->prune;
  double owed =
      comes_back_for_more(vacuum) ? packing_debt_of_table(vacuum->rel, prune->live_rows) : 0;

  update_catalog(vacuum);
  vacuum_update_statistics(vacuum->rel, prune->live_rows, Max(prune->unremovable_rows, owed),
                           vacuum->started);
}

static void report(const Vacuum* vacuum) {
  const VacuumParams* params = vacuum->params;
  const PrunePass* prune = &vacuum->prune;
  bool verbose = (params->options & VACOPT_VERBOSE) != 0;
  bool logged =
      is_autovacuum_worker() && params->log_min_duration >= 0 &&
      TimestampDifferenceExceeds(vacuum->started, GetCurrentTimestamp(), params->log_min_duration);

  if (!verbose && !logged) return;
  ereport(verbose ? INFO : LOG,
          errmsg("%s avq table \"%s.%s\": packed %u loose pages and re-coded %u into %u blocks",
                 verbose ? "vacuumed" : "automatic vacuum of",
                 get_namespace_name(RelationGetNamespace(vacuum->rel)),
                 RelationGetRelationName(vacuum->rel), vacuum->packing.packed_pages,
                 vacuum->packing.recoded_pages, vacuum->packing.blocks_written),
          errdetail("Rows: %.0f removed, %.0f remain, %.0f are dead but still needed.\n"
                    "Pages: %u before, %u now, of which %u are loose. Index scans: %d.%s",
                    prune->removed_rows, prune->live_rows, prune->unremovable_rows,
                    vacuum->pages_before, RelationGetNumberOfBlocks(vacuum->rel),
                    vacuum->loose_pages_left, vacuum->indexes.rounds,
                    vacuum->spared_standbys
                        ? "\nThe file keeps its size until the queries on standbys have ended."
                        : ""));
}

void vacuum_table(Relation rel, VacuumParams* params, BufferAccessStrategy strategy) {
  MemoryContext context =
      AllocSetContextCreate(CurrentMemoryContext, "avq vacuum", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(context);
  Vacuum vacuum = {.rel = rel,
                   .params = params,
                   .strategy = strategy,
                   .started = GetCurrentTimestamp(),
                   .pages_before = RelationGetNumberOfBlocks(rel)};

  pgstat_progress_start_command(PROGRESS_COMMAND_VACUUM, RelationGetRelid(rel));
  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_SCAN_HEAP);
  choose_limits(&vacuum);
  if (meta_exists(rel)) {
    clean_and_pack(&vacuum);
  } else {
    index_vacuum_start(&vacuum.indexes, rel, params, strategy);
    index_vacuum_finish(&vacuum.indexes, 0);
  }

  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_FINAL_CLEANUP);
  update_statistics(&vacuum);
  /* Retired TOAST rows can be removed only once the id that was next at the time has been used. */
  if (vacuum.packing.retired_toast && !transaction_ids_are_scarce()) GetCurrentTransactionId();
  pgstat_progress_end_command();
  report(&vacuum);

  MemoryContextSwitchTo(caller);
  MemoryContextDelete(context);
}
