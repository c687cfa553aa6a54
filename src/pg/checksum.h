/* CRC-32C, the same as the server's, but several times faster on a whole page. */
#ifndef AVQ_CHECKSUM_H
#define AVQ_CHECKSUM_H

#include <isa-l/crc.h>

/* Of these bytes after others whose checksum is `before`, which is 0 for none. */
static inline uint32 checksum_extend(uint32 before, const void* bytes, Size size) {
  return ~crc32_iscsi((unsigned char*)bytes, (int)size, ~before);
}

#endif
