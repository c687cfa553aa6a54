/*
 * A scan's conditions, in the index's order. An entry that fails them tells where the next one that
 * could pass lies, so a scan skips ahead on any column, and needs no conditions on the first.
 */
#ifndef AVQ_SCAN_KEYS_H
#define AVQ_SCAN_KEYS_H

#include "access/sdir.h"
#include "access/skey.h"

#include "pg/index/entries.h"

typedef struct ScanKeys {
  const Tree* tree;
  bool impossible;
  int count;
  struct KeyCondition* conditions; /* in the order of their columns */
  struct CrossType* cross_types;   /* by scan key */
  MemoryContext array_context;
} ScanKeys;

void scan_keys_init(ScanKeys* keys, const Tree* tree, int key_count);
void scan_keys_set(ScanKeys* keys, const ScanKeyData* given, int key_count);

/* Where the first entry that could pass lies. */
void scan_keys_start(const ScanKeys* keys, ScanDirection direction, Probe* start);

typedef enum Verdict { ENTRY_PASSES, SKIP_TO_PROBE, NONE_LEFT } Verdict;

/* The probe points into the entry. */
Verdict scan_keys_judge(const ScanKeys* keys, const AvqEntries* entries, uint32 index,
                        ScanDirection direction, Probe* next);

#endif
