/*
 * The server has no place for a note that lasts as long as a page stays in its buffer, and an
 * extension that is not preloaded has no shared memory. So this note is left in the page header's
 * pd_prune_xid, which only heap pages use, and is set like a hint bit that never dirties the page.
 *
 * A note must not outlive the buffer by way of the disk. One that is made while the buffer is dirty
 * therefore counts only while it is dirty. No note counts in another buffer, or after a restart.
 */
#ifndef AVQ_COMPAT_BUFFER_NOTE_H
#define AVQ_COMPAT_BUFFER_NOTE_H

#include "storage/bufmgr.h"

/* Both take a locked buffer. */
bool buffer_has_note(Buffer buffer);
/* Whoever dirties the page afterwards must first call page_clear_note. */
void buffer_set_note(Buffer buffer);

static inline void page_clear_note(Page page) { ((PageHeader)page)->pd_prune_xid = 0; }

#endif
