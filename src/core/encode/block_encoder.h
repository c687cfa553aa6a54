// Turns rows into a coded block, by running the steps in this folder in turn.
#ifndef AVQ_CORE_ENCODE_BLOCK_ENCODER_H
#define AVQ_CORE_ENCODE_BLOCK_ENCODER_H

#include "core/block/format.h"
#include "core/codec/int_codec.h"

namespace avq {

// The defaults leave every choice to the encoder. Tests force a step, whether or not it pays.
struct EncodeOptions {
  CodecPolicy policy;
  std::optional<ColumnForm> form;
  bool force_documents = false;
  bool force_differences = false;
  bool force_pairing = false;
  bool force_phi = false;
};

// A block's bytes, in three pieces.
struct EncodedBlock {
  size_t size() const { return directory.size() + tables.size() + bulk.size(); }
  // Also zeroes AVQ_READ_SLACK bytes after the block.
  void CopyTo(uint8_t* out) const;

  ByteWriter directory;
  ByteWriter tables;
  ByteWriter bulk;
  uint32_t page_count = 0;
};

EncodedBlock EncodeBlock(const AvqEncodeRequest& request, const EncodeOptions& options);

}  // namespace avq

#endif
