#include "postgres.h"

#include "utils/guc.h"

#include "pg/compat/minor_version.h"

/* Before 17.3, a rewrite's writer zeroes whatever the file has ahead of its own first page. */
void minor_version_check(void) {
  long running = strtol(GetConfigOption("server_version_num", false, false), NULL, 10);

  if (running >= 170000 && running < 170003) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("avq_am needs PostgreSQL 17.3 or later"),
            errhint("Install the latest minor version of PostgreSQL 17."));
  }
}
