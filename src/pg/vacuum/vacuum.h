/* Runs the steps in this folder in order, as docs/architecture.md describes. */
#ifndef AVQ_VACUUM_H
#define AVQ_VACUUM_H

#include "commands/vacuum.h"

#include "pg/vacuum/shrink.h"
#include "pg/vacuum/survey.h"

/* Plain VACUUM and autovacuum. */
void vacuum_table(Relation rel, VacuumParams* params, BufferAccessStrategy strategy);

/* The steps that follow packing: frees what it left behind, and shrinks the file if allowed. */
Survey* vacuum_tidy_up(Relation rel, BufferAccessStrategy strategy, ShrinkPolicy policy);

#endif
