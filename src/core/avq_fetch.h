/*
 * The C interface for reading a few rows of a block straight from its pages. Nothing is kept from
 * one block to the next, and only the bytes of the values wanted are touched. Blocks of format 1
 * cannot be read this way. Failures are reported as in avq_core.h.
 */
#ifndef AVQ_FETCH_H
#define AVQ_FETCH_H

#include "core/avq_core.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { AVQ_PAGE_BYTES = 8152 };

/* A block lies in bytes [start, start + size) of some pages, taken in the order of their numbers.
 */
typedef struct AvqPages {
  /*
   * Gives a page's AVQ_PAGE_BYTES, which must stay as they are until it is called again. It must
   * return, and never jump: if it gives NULL, the call into the core ends with AVQ_NO_PAGE.
   */
  const uint8_t* (*turn_to)(void* owner, uint32_t page);
  void* owner;
  uint32_t start;
  uint32_t size;
} AvqPages;

#ifdef __cplusplus
}
#endif

#endif
