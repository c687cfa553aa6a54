/*
 * Autovacuum goes by the statistics, which a reset, a crash or a promotion empties. An audit is a
 * short-lived background worker that reads from a database's avq files what they are owed, and puts
 * that back. Any connection that has loaded this library starts one when it is due.
 */
#ifndef AVQ_AUDIT_H
#define AVQ_AUDIT_H

void audit_install_hooks(void);

PGDLLEXPORT void avq_audit_main(Datum database);

#endif
