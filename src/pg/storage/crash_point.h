/* Lets the tests crash the server at a chosen moment. */
#ifndef AVQ_CRASH_POINT_H
#define AVQ_CRASH_POINT_H

/*
 * Marks the gap between two WAL records of one operation. If avq.debug_crash_at names it, all WAL
 * so far is flushed and the process dies, so that recovery starts from exactly this state.
 */
void crash_point(const char* name);

#endif
