// The encoder's last step, which turns its choices into bytes.
#ifndef AVQ_CORE_ENCODE_BLOCK_WRITER_H
#define AVQ_CORE_ENCODE_BLOCK_WRITER_H

#include "core/block/page_list.h"
#include "core/encode/block_encoder.h"
#include "core/encode/draft.h"

namespace avq {

// Codes the draft's sequences in its row order, and lays them out.
EncodedBlock WriteBlock(const Draft& draft, const PagePlan& pages);

}  // namespace avq

#endif
