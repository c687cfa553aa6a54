#include "postgres.h"

#include <unistd.h>

#include "access/xlog.h"
#include "miscadmin.h"
#include "storage/lock.h"

#include "pg/settings.h"
#include "pg/storage/crash_point.h"

void crash_point(const char* name) {
  static int passes = 0;

  if (strcmp(settings.debug_crash_at, name) != 0 || passes++ < settings.debug_crash_skip) return;

  XLogFlush(XactLastRecEnd);
  ereport(LOG, errmsg("avq: crashing at \"%s\" as asked", name));
  _exit(2);
}

void pause_point(const char* name) {
  /* The server's mark for a key that is one bigint. */
  enum { BIGINT_KEY = 1 };
  LOCKTAG tag;

  if (strcmp(settings.debug_pause_at, name) != 0) return;
  SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, 0, 0, BIGINT_KEY);
  (void)LockAcquire(&tag, ShareLock, false, false);
  LockRelease(&tag, ShareLock, false);
}
