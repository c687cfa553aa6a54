#include "postgres.h"

#include <float.h>
#include <limits.h>

#include "utils/guc.h"

#include "core/avq_core.h"
#include "pg/settings.h"
#include "pg/storage/page.h"

Settings settings;

static void apply_force_scalar(bool scalar, void* extra) { avq_force_scalar(scalar); }

static void define_switch(const char* name, const char* description, bool* value, bool initial,
                          GucContext context) {
  DefineCustomBoolVariable(name, description, NULL, value, initial, context, 0, NULL, NULL, NULL);
}

static void define_cost(const char* name, const char* description, double* value, double initial) {
  DefineCustomRealVariable(name, description, NULL, value, initial, 0, DBL_MAX, PGC_USERSET,
                           GUC_EXPLAIN, NULL, NULL, NULL);
}

static void define_planner_settings(void) {
  define_switch("avq.enable_scan", "Lets the planner filter on codes.", &settings.enable_scan, true,
                PGC_USERSET);
  define_switch("avq.enable_skipping", "Lets scans skip blocks and vectors by their bounds.",
                &settings.enable_skipping, true, PGC_USERSET);
  define_switch("avq.enable_aggregate", "Lets the planner aggregate on codes.",
                &settings.enable_aggregate, true, PGC_USERSET);
  define_switch("avq.enable_join", "Lets the planner join on codes.", &settings.enable_join, true,
                PGC_USERSET);
  define_switch("avq.enable_distinct", "Lets the planner remove repeated rows on codes.",
                &settings.enable_distinct, true, PGC_USERSET);
  define_switch("avq.enable_top", "Lets scans drop the rows that cannot come first in an order.",
                &settings.enable_top, true, PGC_USERSET);
  define_switch("avq.enable_sort", "Lets the planner sort in the engine.", &settings.enable_sort,
                true, PGC_USERSET);
  define_switch("avq.enable_window", "Lets the planner compute window functions in the engine.",
                &settings.enable_window, true, PGC_USERSET);
  define_switch("avq.enable_costs", "Makes the costs of index fetches allow for compression.",
                &settings.enable_costs, true, PGC_USERSET);
  define_cost("avq.code_cost", "The cost of unpacking and testing one code.", &settings.code_cost,
              0.0002);
  define_cost("avq.decode_cost", "The cost of decoding one value.", &settings.decode_cost, 0.001);
  define_cost("avq.fetch_cost", "The cost of reaching one row in a vector.", &settings.fetch_cost,
              0.5);
}

static void define_test_settings(void) {
  DefineCustomBoolVariable("avq.debug_force_scalar", "Decodes without SIMD instructions.", NULL,
                           &settings.debug_force_scalar, false, PGC_USERSET, 0, NULL,
                           apply_force_scalar, NULL);
  define_switch("avq.debug_pack_eagerly", "Packs what can be packed before each statement.",
                &settings.debug_pack_eagerly, false, PGC_SUSET);
  DefineCustomIntVariable("avq.debug_first_page", "The first logical page number of new tables.",
                          NULL, &settings.debug_first_page, 0, 0, MAX_TABLE_PAGES - 1, PGC_SUSET, 0,
                          NULL, NULL, NULL);
  DefineCustomStringVariable("avq.debug_crash_at", "Crashes the server at the named step.", NULL,
                             &settings.debug_crash_at, "", PGC_SUSET, 0, NULL, NULL, NULL);
  DefineCustomIntVariable(
      "avq.debug_crash_skip", "How often the step in avq.debug_crash_at passes before the crash.",
      NULL, &settings.debug_crash_skip, 0, 0, INT_MAX, PGC_SUSET, 0, NULL, NULL, NULL);
  DefineCustomStringVariable("avq.debug_pause_at", "Waits for advisory lock 0 at the named step.",
                             NULL, &settings.debug_pause_at, "", PGC_SUSET, 0, NULL, NULL, NULL);
}

void settings_define(void) {
  define_switch("avq.reorder", "Lets bulk loads and VACUUM FULL re-order rows to save space.",
                &settings.reorder, true, PGC_USERSET);
  DefineCustomIntVariable("avq.block_cache_size",
                          "Memory for the blocks that a connection has read lately.", NULL,
                          &settings.block_cache_kb, 32 * 1024, 0, MAX_KILOBYTES, PGC_USERSET,
                          GUC_UNIT_KB, NULL, NULL, NULL);
  define_switch("avq.skip_damaged_blocks", "Reads past damaged blocks with a warning.",
                &settings.skip_damaged_blocks, false, PGC_SUSET);
  define_planner_settings();
  define_test_settings();
  MarkGUCPrefixReserved("avq");
}
