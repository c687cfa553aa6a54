// The numbers by which a block names its codecs.
#ifndef AVQ_CORE_CODEC_CODEC_ID_H
#define AVQ_CORE_CODEC_CODEC_ID_H

#include <cstdint>
#include <iterator>

namespace avq {

// These numbers are stored in blocks and never change their meaning.
enum class CodecId : uint8_t {
  // How values become codes, and how codes derive from others. These appear only in reports.
  kConstant = 0,
  kRange = 1,
  kDecimal = 2,
  kDictionary = 3,
  kPairing = 4,
  kDifference = 5,
  kPhi = 6,
  // Sequences of integers.
  kBitPack = 7,
  kDelta = 8,
  kRunLength = 9,
  kSparse = 10,
  kAvq = 11,
  kHuffman = 12,
  // Sequences of strings, in format 1.
  kRaw = 13,
  kPrefix = 14,
  kZstd = 15,
  kPrefixZstd = 16,
  kSymbols = 17,
  kPlanesZstd = 18,
  kJsonbZstd = 19,
  // Sequences of integers, since format 2.
  kRestartHuffman = 20,
  kBitmap = 21,
  // A jsonb column that is stored as the columns of its paths. This appears only in reports.
  kPaths = 22,
  // Sequences of strings, since format 2.
  kVerbatim = 23,
  kTokens = 24,
  kFrames = 25,
  kRecords = 26,
};

inline uint32_t CodecBit(CodecId id) { return 1U << static_cast<uint32_t>(id); }

// Null for a number that no codec has.
inline const char* CodecName(uint32_t number) {
  constexpr const char* kNames[] = {"constant",    "range",       "decimal",
                                    "dictionary",  "pairing",     "difference",
                                    "phi",         "bitpack",     "delta",
                                    "runlength",   "sparse",      "avq",
                                    "huffman",     "raw",         "prefix",
                                    "zstd",        "prefix+zstd", "symbols",
                                    "planes+zstd", "jsonb+zstd",  "huffman+restarts",
                                    "bitmap",      "paths",       "verbatim",
                                    "tokens",      "zstd frames", "records"};
  return number < std::size(kNames) ? kNames[number] : nullptr;
}

}  // namespace avq

#endif
