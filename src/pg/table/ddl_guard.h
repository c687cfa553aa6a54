#ifndef AVQ_DDL_GUARD_H
#define AVQ_DDL_GUARD_H

/* Refuses user_catalog_table: decoding such a table reads it by physical TID. */
void ddl_guard_install_hook(void);

#endif
