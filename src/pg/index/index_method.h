/* Tells avq_btree indexes from others, without naming the callbacks, which sit above every layer.
 */
#ifndef AVQ_INDEX_METHOD_H
#define AVQ_INDEX_METHOD_H

#include "access/amapi.h"
#include "utils/rel.h"

#include "pg/index/index_options.h"
#include "pg/names.h"

static inline bool is_avq_index(Relation rel) {
  return rel->rd_indam != NULL && rel->rd_indam->amoptions == index_parse_options;
}

#endif
