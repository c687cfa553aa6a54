/* The names by which SQL knows the extension's objects. */
#ifndef AVQ_NAMES_H
#define AVQ_NAMES_H

#define INDEX_METHOD_NAME "avq_btree"

#endif
