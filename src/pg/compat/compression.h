/* The server has lz4 only if it was built so, but its files may come from a server that had it. */
#ifndef AVQ_COMPRESSION_H
#define AVQ_COMPRESSION_H

#include "access/toast_compression.h"

#ifdef USE_LZ4
#define SERVER_HAS_LZ4 true
#else
#define SERVER_HAS_LZ4 false
#endif

static inline bool value_can_be_decompressed(Datum value) {
  return SERVER_HAS_LZ4 || toast_get_compression_id((struct varlena*)DatumGetPointer(value)) !=
                               TOAST_LZ4_COMPRESSION_ID;
}

/* The method that a column asks for, or failing that one which works. */
static inline char usable_compression(char wanted) {
  if (SERVER_HAS_LZ4) return wanted;
  return TOAST_PGLZ_COMPRESSION;
}

#endif
