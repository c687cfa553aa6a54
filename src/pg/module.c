/*
 * The library's entry point. Nothing preloads it: the server loads it on first opening an avq
 * table, so the statement that does so may have passed any hook already.
 */
#include "postgres.h"

#include "fmgr.h"

#include "pg/compat/btree_only.h"
#include "pg/compat/minor_version.h"
#include "pg/engine/host.h"
#include "pg/index/index_options.h"
#include "pg/index/own_order.h"
#include "pg/planner/hooks.h"
#include "pg/settings.h"
#include "pg/table/bulk.h"
#include "pg/table/ddl_guard.h"
#include "pg/table/file_swap.h"
#include "pg/table/statement.h"
#include "pg/vacuum/audit.h"
#include "pg/vacuum/eager.h"

PG_MODULE_MAGIC;

void _PG_init(void);

void _PG_init(void) {
  minor_version_check();
  settings_define();
  bulk_register_callbacks();
  eager_install_hook();
  statement_install_hooks();
  ddl_guard_install_hook();
  file_swap_register_callback();
  audit_install_hooks();
  index_define_options();
  own_order_install_hooks();
  btree_only_reword_errors();
  host_install();
  planner_install_hooks();
}
