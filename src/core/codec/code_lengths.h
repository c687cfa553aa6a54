// Chooses the lengths of Huffman codes.
#ifndef AVQ_CORE_CODEC_CODE_LENGTHS_H
#define AVQ_CORE_CODEC_CODE_LENGTHS_H

#include <cstdint>
#include <vector>

namespace avq {

// For weights in ascending order, of which there are from 1 to 2^max_length.
std::vector<uint32_t> CodeLengths(std::vector<uint32_t> weights, uint32_t max_length);

}  // namespace avq

#endif
