#include "postgres.h"

#include <unistd.h>

#include "access/xlog.h"

#include "pg/settings.h"
#include "pg/storage/crash_point.h"

void crash_point(const char* name) {
  static int passes = 0;

  if (strcmp(settings.debug_crash_at, name) != 0 || passes++ < settings.debug_crash_skip) return;

  XLogFlush(XactLastRecEnd);
  ereport(LOG, errmsg("avq: crashing at \"%s\" as asked", name));
  _exit(2);
}
