#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_index.h"
#include "commands/trigger.h"
#include "utils/fmgroids.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/table/bulk.h"
#include "pg/table/load_buffer.h"
#include "pg/table/statement.h"

/* For all of a connection's buffers together. */
#define BUFFER_BUDGET ((Size)64 * 1024 * 1024)

typedef struct Load {
  Oid table;
  SubTransactionId subtransaction;
  LoadBuffer buffer;
  /* While readers keep forcing a few rows out, buffering is left off for ever longer stretches. */
  int64 unbuffered_stretch;
  int64 unbuffered_left;
} Load;

/* Lives in the transaction's memory. */
static HTAB* loads = NULL;
static Load* latest = NULL;
static Size buffered_bytes = 0;
/* The command after this transaction's last change to a trigger. */
static CommandId trigger_changed_before = FirstCommandId;

static Load* find_load(Relation rel) {
  if (latest != NULL && latest->table == RelationGetRelid(rel)) return latest;
  return loads == NULL ? NULL : hash_search(loads, &rel->rd_id, HASH_FIND, NULL);
}

static Load* start_load(Relation rel, CommandId command, int options) {
  LoadBuffer buffer;

  if (loads == NULL) {
    HASHCTL control = {
        .keysize = sizeof(Oid), .entrysize = sizeof(Load), .hcxt = TopTransactionContext};

    loads = hash_create("avq loads", 16, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
  }
  load_buffer_init(&buffer, rel, command, options);

  Load* load = hash_search(loads, &rel->rd_id, HASH_ENTER, NULL);
  load->subtransaction = GetCurrentSubTransactionId();
  load->buffer = buffer;
  load->unbuffered_stretch = load->unbuffered_left = 0;
  return load;
}

static void discard(Load* load) {
  buffered_bytes -= load_buffer_bytes(&load->buffer);
  row_batch_free(&load->buffer.batch);
  latest = NULL;
  hash_search(loads, &load->table, HASH_REMOVE, NULL);
}

static void flush(Load* load, FlushReason reason) {
  /* The inserter's lock is still held, and any command that drops a table flushes first. */
  Relation rel = table_open(load->table, NoLock);
  Size bytes = load_buffer_bytes(&load->buffer);

  load_buffer_flush(&load->buffer, rel, reason);
  buffered_bytes -= bytes;
  table_close(rel, NoLock);
}

static void flush_and_discard(Load* load, FlushReason reason) {
  flush(load, reason);
  discard(load);
}

/* A list, since an error would leave a walk of the hash table unfinished. */
static List* all_loads(void) {
  List* all = NIL;
  HASH_SEQ_STATUS walk;
  Load* load;

  if (loads == NULL) return NIL;
  hash_seq_init(&walk, loads);
  while ((load = hash_seq_search(&walk)) != NULL) all = lappend(all, load);
  return all;
}

static void flush_largest(void) {
  List* all = all_loads();
  Load* largest = linitial(all);
  ListCell* cell;

  foreach (cell, all) {
    Load* load = lfirst(cell);

    if (load_buffer_bytes(&load->buffer) > load_buffer_bytes(&largest->buffer)) largest = load;
  }
  list_free(all);
  flush(largest, FLUSH_EARLY);
}

/*
 * The relation cache forgets an index that is being dropped concurrently, though the statement may
 * have opened it already, and VACUUM may then clear relhasindex. Its catalog row stays until our
 * lock on the table is gone.
 */
static bool has_index_row(Relation rel) {
  Relation catalog = table_open(IndexRelationId, AccessShareLock);
  ScanKeyData key;

  ScanKeyInit(&key, Anum_pg_index_indrelid, BTEqualStrategyNumber, F_OIDEQ,
              ObjectIdGetDatum(RelationGetRelid(rel)));

  SysScanDesc scan = systable_beginscan(catalog, IndexIndrelidIndexId, true, NULL, 1, &key);
  bool any = HeapTupleIsValid(systable_getnext(scan));

  systable_endscan(scan);
  table_close(catalog, AccessShareLock);
  return any;
}

static bool has_indexes(Relation rel) {
  List* indexes = RelationGetIndexList(rel);
  bool any = indexes != NIL;

  list_free(indexes);
  return any || has_index_row(rel);
}

/* A statement fires the triggers that it began with, whatever its functions have done to them. */
static bool may_fire_row_trigger(Relation rel, CommandId command) {
  return (rel->trigdesc != NULL && rel->trigdesc->trig_insert_after_row) ||
         (rel->rd_rel->relhastriggers && command < trigger_changed_before);
}

void bulk_note_trigger_change(void) { trigger_changed_before = GetCurrentCommandId(false) + 1; }

static bool tids_go_unobserved(Relation rel, CommandId command) {
  /* The changes to a table that is being rewritten are not decoded. */
  bool decoded = RelationIsLogicallyLogged(rel) && !OidIsValid(rel->rd_rel->relrewrite);

  return !decoded && !may_fire_row_trigger(rel, command) && !has_indexes(rel);
}

bool bulk_take_rows(Relation rel, TupleTableSlot** slots, int count, CommandId command, int options,
                    bool caller_is_loader) {
  bool loading = caller_is_loader || statement_is_plain_insert();
  Load* load = find_load(rel);

  if (load != NULL && (!loading || load->buffer.command != command ||
                       load->subtransaction != GetCurrentSubTransactionId())) {
    flush_and_discard(load, FLUSH_EARLY);
    load = NULL;
  }
  if (load == NULL) {
    if (!loading || !tids_go_unobserved(rel, command)) return false;
    load = start_load(rel, command, options);
  }
  latest = load;
  if (load->unbuffered_left > 0) {
    load->unbuffered_left -= count;
    return false;
  }

  for (int i = 0; i < count; i++) {
    if (!row_batch_has_room(&load->buffer.batch, false)) flush(load, FLUSH_EARLY);

    Size before = load_buffer_bytes(&load->buffer);
    load_buffer_add(&load->buffer, rel, slots[i]);
    buffered_bytes += load_buffer_bytes(&load->buffer) - before;
    while (buffered_bytes > BUFFER_BUDGET) flush_largest();
  }
  return true;
}

void bulk_finish(Relation rel, int options) {
  Load* load = find_load(rel);

  /* COPY "finishes" partitions over and over when it is feeding many of them. */
  if (load != NULL && !rel->rd_rel->relispartition) flush_and_discard(load, FLUSH_AT_END);
}

void bulk_flush_for_reader(Relation rel, Snapshot snapshot) {
  Load* load = find_load(rel);

  if (load == NULL || load->buffer.batch.count == 0) return;
  if (snapshot != NULL && IsMVCCSnapshot(snapshot) && snapshot->curcid <= load->buffer.command)
    return;

  bool makes_block = load->buffer.batch.page_bytes >= MIN_BLOCK_BYTES;
  load->unbuffered_stretch = makes_block ? 0 : 2 * load->unbuffered_stretch + 1;
  load->unbuffered_left = load->unbuffered_stretch / 2;
  flush(load, FLUSH_EARLY);
}

static void flush_from(CommandId command, FlushReason reason) {
  List* all = all_loads();
  ListCell* cell;

  foreach (cell, all) {
    Load* load = lfirst(cell);

    if (load->buffer.command >= command) flush_and_discard(load, reason);
  }
  list_free(all);
}

void bulk_flush_from(CommandId command) { flush_from(command, FLUSH_AT_END); }

void bulk_interrupt_loads(void) { flush_from(FirstCommandId, FLUSH_EARLY); }

static void on_transaction_event(XactEvent event, void* argument) {
  if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE) {
    bulk_flush_from(FirstCommandId);
  } else {
    loads = NULL;
    latest = NULL;
    buffered_bytes = 0;
    trigger_changed_before = FirstCommandId;
    avq_encoder_release();
  }
}

static void on_subtransaction_event(SubXactEvent event, SubTransactionId ending,
                                    SubTransactionId parent, void* argument) {
  if (event != SUBXACT_EVENT_PRE_COMMIT_SUB && event != SUBXACT_EVENT_ABORT_SUB) return;

  List* all = all_loads();
  ListCell* cell;

  foreach (cell, all) {
    Load* load = lfirst(cell);

    if (load->subtransaction != ending) continue;
    if (event == SUBXACT_EVENT_PRE_COMMIT_SUB) flush(load, FLUSH_AT_END);
    discard(load);
  }
  list_free(all);
}

void bulk_register_callbacks(void) {
  RegisterXactCallback(on_transaction_event, NULL);
  RegisterSubXactCallback(on_subtransaction_event, NULL);
}
