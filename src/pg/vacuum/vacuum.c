#include "postgres.h"

#include "access/multixact.h"
#include "access/visibilitymap.h"
#include "commands/progress.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "pg/storage/numbering.h"
#include "pg/storage/packing_debt.h"
#include "pg/storage/visibility_bits.h"
#include "pg/vacuum/freeze.h"
#include "pg/vacuum/pack.h"
#include "pg/vacuum/prune.h"
#include "pg/vacuum/shrink.h"
#include "pg/vacuum/vacuum.h"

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
} Vacuum;

static void choose_limits(Vacuum* vacuum) {
  const VacuumParams* params = vacuum->params;
  PrunePass* prune = &vacuum->prune;

  prune->rel = vacuum->rel;
  prune->strategy = vacuum->strategy;
  prune->aggressive = vacuum_set_xid_limits(
      vacuum->rel, params->freeze_min_age, params->freeze_table_age,
      params->multixact_freeze_min_age, params->multixact_freeze_table_age, &prune->oldest_xmin,
      &prune->oldest_multi_left, &prune->freeze_limit, &prune->multi_limit);
  prune->aggressive |= (params->options & VACOPT_DISABLE_PAGE_SKIPPING) != 0;
  prune->oldest_xid_left = prune->oldest_xmin;
}

static bool is_frozen_block(BlockNumber head, void* survey) {
  const SurveyedBlock* block = survey_block(survey, head);

  return block != NULL && block->frozen;
}

Survey* vacuum_tidy_up(Relation rel, BufferAccessStrategy strategy, bool may_truncate) {
  Survey* survey = survey_table(rel, strategy);

  numbering_trim(rel, survey->free_pages);
  if (may_truncate) shrink_file(survey);
  free_pages_publish(rel, survey->free_pages);
  return survey;
}

/* Blocks come first: a page that is thawed behind the pass over loose pages is then frozen. */
static void clean_and_pack(Vacuum* vacuum) {
  Relation rel = vacuum->rel;
  PrunePass* prune = &vacuum->prune;
  Survey* survey = survey_table(rel, vacuum->strategy);

  prune->last_vacuum_xid = meta_exchange_last_vacuum(rel, ReadNextTransactionId());
  prune->removed_rows = freeze_loaded_blocks(survey, prune->oldest_xmin);
  prune->live_rows = survey_count_rows(survey);
  index_vacuum_start(&vacuum->indexes, rel, vacuum->params, vacuum->strategy);
  prune_loose_pages(prune, &vacuum->indexes);
  index_vacuum_finish(&vacuum->indexes, prune->live_rows + prune->unremovable_rows);

  if (survey->saw_damage) prune->oldest_xid_left = InvalidTransactionId;
  if (wraparound_is_near(rel)) {
    ereport(WARNING,
            errmsg("skipping index cleanup and packing of table \"%s\", as transaction ids "
                   "are running out",
                   RelationGetRelationName(rel)));
    return;
  }

  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_VACUUM_HEAP);
  vacuum->packing = pack_table(rel, prune->oldest_xmin, survey,
                               IsAutoVacuumWorkerProcess() ? &prune->busy_pages : NULL);

  pgstat_progress_update_param(PROGRESS_VACUUM_PHASE, PROGRESS_VACUUM_PHASE_TRUNCATE);
  survey = vacuum_tidy_up(rel, vacuum->strategy, vacuum->params->truncate != VACOPTVALUE_DISABLED);
  vacuum->loose_pages_left = survey->loose_pages;
  /* Last, because truncation clears the bits past the file's physical end. */
  visibility_bits_set(rel, is_frozen_block, survey);
}

static void update_statistics(const Vacuum* vacuum) {
  Relation rel = vacuum->rel;
  const PrunePass* prune = &vacuum->prune;
  BlockNumber all_visible;
  bool xid_advanced;
  bool multi_advanced;

  visibilitymap_count(rel, &all_visible, NULL);
  meta_record_row_count(rel, prune->live_rows);
  vac_update_relstats(rel, RelationGetNumberOfBlocks(rel), prune->live_rows, all_visible,
                      RelationGetIndexList(rel) != NIL, prune->oldest_xid_left,
                      prune->oldest_multi_left, &xid_advanced, &multi_advanced, false);

  /* Without index cleanup, coming back for the loose pages might never get them packed. */
  double owed =
      vacuum->indexes.enabled ? vacuum->loose_pages_left * packing_debt_of_page(rel, 0) : 0;
  pgstat_report_vacuum(RelationGetRelid(rel), false, (PgStat_Counter)prune->live_rows,
                       (PgStat_Counter)Max(prune->unremovable_rows, owed));
}

static void report(const Vacuum* vacuum) {
  const VacuumParams* params = vacuum->params;
  const PrunePass* prune = &vacuum->prune;
  bool verbose = (params->options & VACOPT_VERBOSE) != 0;
  bool logged =
      IsAutoVacuumWorkerProcess() && params->log_min_duration >= 0 &&
      TimestampDifferenceExceeds(vacuum->started, GetCurrentTimestamp(), params->log_min_duration);

  if (!verbose && !logged) return;
  ereport(verbose ? INFO : LOG,
          errmsg("%s avq table \"%s.%s\": packed %u loose pages and re-coded %u into %u blocks",
                 verbose ? "vacuumed" : "automatic vacuum of",
                 get_namespace_name(RelationGetNamespace(vacuum->rel)),
                 RelationGetRelationName(vacuum->rel), vacuum->packing.packed_pages,
                 vacuum->packing.recoded_pages, vacuum->packing.blocks_written),
          errdetail("Rows: %.0f removed, %.0f remain, %.0f are dead but still needed.\n"
                    "Pages: %u before, %u now, of which %u are loose. Index scans: %d.",
                    prune->removed_rows, prune->live_rows, prune->unremovable_rows,
                    vacuum->pages_before, RelationGetNumberOfBlocks(vacuum->rel),
                    vacuum->loose_pages_left, vacuum->indexes.rounds));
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
  pgstat_progress_end_command();
  report(&vacuum);

  MemoryContextSwitchTo(caller);
  MemoryContextDelete(context);
}
