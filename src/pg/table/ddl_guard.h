/* The table's hook on DDL, for what the access method's callbacks are not told. */
#ifndef AVQ_DDL_GUARD_H
#define AVQ_DDL_GUARD_H

/*
 * Watches changes to the catalog. It refuses user_catalog_table, since decoding such a table reads
 * it by physical TID, and tells loads, upgrades and copies of what concerns them.
 */
void ddl_guard_install_hook(void);

#endif
