/* The avq.* settings. docs/reference.md describes them. */
#ifndef AVQ_SETTINGS_H
#define AVQ_SETTINGS_H

typedef struct Settings {
  bool reorder;
  int block_cache_kb;
  bool skip_damaged_blocks;

  bool enable_scan;
  bool enable_skipping;
  bool enable_aggregate;
  bool enable_join;
  bool enable_distinct;
  bool enable_top;
  bool enable_sort;
  bool enable_window;
  bool enable_costs;
  double code_cost;
  double decode_cost;
  double fetch_cost;

  bool debug_force_scalar;
  bool debug_pack_eagerly;
  int debug_first_page;
  char* debug_crash_at;
  int debug_crash_skip;
  char* debug_pause_at;
} Settings;

extern Settings settings;

void settings_define(void);

#endif
