// A jsonb container starts with a table of its items' types and places, which hides repetition
// from a compressor. The flat form has each item's type and size just before it, and no padding.
#ifndef AVQ_CORE_VALUE_JSONB_H
#define AVQ_CORE_VALUE_JSONB_H

#include "core/base/bytes.h"

namespace avq {

// Appends the flat form of a jsonb value's contents. Takes any bytes: unless that form is shorter,
// and restores them exactly, it appends nothing and returns false.
bool FlattenJsonb(Bytes contents, ByteWriter& flat);

// Replaces `contents`. More than 65,535 bytes count as corruption.
void RestoreJsonb(Bytes flat, std::vector<uint8_t>& contents);

}  // namespace avq

#endif
