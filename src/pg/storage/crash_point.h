/* Lets the tests crash the server, or hold a process up, at a chosen moment. */
#ifndef AVQ_CRASH_POINT_H
#define AVQ_CRASH_POINT_H

/*
 * Marks the gap between two WAL records of one operation. If avq.debug_crash_at names it, all WAL
 * so far is flushed and the process dies, so that recovery starts from exactly this state.
 */
void crash_point(const char* name);

/* Marks a moment at which no page is locked. If avq.debug_pause_at names it, waits for advisory
 * lock 0. */
void pause_point(const char* name);

#endif
