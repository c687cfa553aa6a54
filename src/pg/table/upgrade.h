/* Makes good what pg_upgrade loses of a table. */
#ifndef AVQ_UPGRADE_H
#define AVQ_UPGRADE_H

#include "access/attnum.h"

/*
 * pg_upgrade recreates a dropped column with its length and alignment, but always as passed by
 * reference, whereas blocks code by-value columns differently. Call as it drops the column again.
 */
void upgrade_restore_dropped_column(Oid table, AttrNumber column);

#endif
