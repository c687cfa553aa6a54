// Stores long strings in zstd frames that hold only a few each. The header is a sample of the
// sequence, stored as it is, to which every frame can refer as its history.
#include <numeric>

#include "core/codec/string_codec.h"
#include "core/codec/string_parts.h"
#include "core/codec/zstd_frame.h"

namespace avq {
namespace {

// A frame ends with the string that brings it to a few times the average length, within these.
constexpr size_t kStringsPerFrame = 3;
constexpr size_t kMinFrameBytes = 2048;
constexpr size_t kMaxFrameBytes = size_t{24} * 1024;
// Every fetch copies the history, which takes about a twentieth of the time of decoding as much.
constexpr size_t kHistoryPerString = 16;
constexpr size_t kMaxHistory = size_t{128} * 1024;

void WriteFrame(Strings strings, const FrameWriter& writer, ByteWriter& out) {
  IntVector lengths;
  ByteWriter plain;
  for (size_t i = 0; i < strings.size(); ++i) {
    lengths[i] = static_cast<uint32_t>(strings[i].size());
    plain.Append(strings[i]);
  }
  WritePacked({lengths.data(), strings.size()}, out);
  writer.Write(plain.bytes(), out);
}

void WriteChunk(Strings strings, size_t frame_bytes, const FrameWriter& writer, ByteWriter& chunk) {
  if (strings.empty()) return;
  std::vector<uint32_t> string_ends;
  std::vector<uint32_t> byte_ends;
  ByteWriter frames;
  for (size_t first = 0, end = 0; first < strings.size(); first = end) {
    for (size_t size = 0; end < strings.size() && size < frame_bytes; ++end)
      size += strings[end].size();
    WriteFrame(strings.subspan(first, end - first), writer, frames);
    string_ends.push_back(static_cast<uint32_t>(end));
    byte_ends.push_back(static_cast<uint32_t>(frames.size()));
  }
  chunk.Varint(string_ends.size());
  WriteEnds(string_ends, chunk);
  WriteEnds(byte_ends, chunk);
  chunk.Append(frames.bytes());
}

// Strings from the middles of equal stretches, which the sample for estimates does not have.
std::vector<uint8_t> SampleHistory(StringVectors vectors, size_t size, size_t stride) {
  if (size == 0) return {};
  // zstd would parse bytes that start with its magic number, instead of taking them as they are.
  std::vector<uint8_t> history{0};
  size_t index = stride * 5 / 11;
  for (const Strings strings : vectors) {
    for (; index < strings.size() && history.size() < size; index += stride)
      history.insert(history.end(), strings[index].begin(), strings[index].end());
    index -= std::min(index, strings.size());
  }
  history.resize(std::min(history.size(), size));
  return history;
}

StringPlan PlanWith(StringVectors vectors, StringVectors sample, size_t frame_bytes,
                    const std::vector<uint8_t>& history) {
  const FrameWriter writer = history.empty() ? FrameWriter() : FrameWriter(history);
  ByteWriter trial;
  for (const Strings strings : sample) WriteChunk(strings, frame_bytes, writer, trial);
  return {history.size() + trial.size() * (TotalSize(vectors) + 1) / (TotalSize(sample) + 1),
          [=](SegmentWriter& out) {
            out.header().Append(history);
            for (const Strings strings : vectors) {
              WriteChunk(strings, frame_bytes, writer, out.chunk());
              out.EndChunk();
            }
          }};
}

StringPlan Plan(StringVectors vectors) {
  constexpr size_t kSampleRuns = 8;
  const size_t total = TotalSize(vectors);
  const size_t average = total / std::max<size_t>(StringCount(vectors), 1) + 1;
  const size_t frame_bytes = std::clamp(kStringsPerFrame * average, kMinFrameBytes, kMaxFrameBytes);
  const std::vector<Strings> sample = SampleRuns(vectors, kSampleRuns, kSampleRuns * frame_bytes);
  StringPlan best = PlanWith(vectors, sample, frame_bytes, {});
  // The first size suits strings that are nearly the same. More history must repay its copying.
  for (const size_t strings : {size_t{2}, kHistoryPerString}) {
    const size_t size = std::min(strings * std::max(average, kMinFrameBytes / 4), kMaxHistory);
    if (size > total / 8) break;
    const std::vector<uint8_t> history = SampleHistory(vectors, size, total / size);
    StringPlan plan = PlanWith(vectors, sample, frame_bytes, history);
    if (plan.size < best.size - best.size / 16) best = std::move(plan);
  }
  return best;
}

// Adds the wanted ones of a frame's strings.
void ReadFrame(Bytes stored, Bytes history, uint32_t count, Extent wanted, StringVector& out) {
  ByteReader in(stored);
  IntVector lengths;
  ReadPacked(in, {lengths.data(), count});
  const auto sum = [&](uint32_t end) {
    return std::reduce(lengths.data(), lengths.data() + end, size_t{0});
  };
  const Frame frame(in, kMaxFrameBytes + kMaxStringSize);
  CheckIntact(frame.plain_size() == sum(count), "strings do not fill their frame");
  uint8_t* to = out.Room(frame.plain_size());
  frame.Read(history, to);
  if (wanted.begin > 0)
    std::memmove(to, to + sum(wanted.begin), sum(wanted.end) - sum(wanted.begin));
  for (uint32_t i = wanted.begin; i < wanted.end; ++i) out.Add(lengths[i]);
}

template <typename Span>
void Read(Bytes history, Span chunk, uint32_t count, Extent wanted, StringVector& out) {
  const uint32_t frames = chunk.Peek(0, 2).Varint(count);
  const Ends<Span> string_ends(chunk, VarintSize(frames), frames);
  const Ends<Span> byte_ends(chunk, string_ends.after(), frames);
  IntVector ends;
  string_ends.ReadAll(ends.data());
  uint32_t frame = 0;
  for (uint32_t next = wanted.begin; next < wanted.end; next = ends[frame]) {
    while (frame < frames && ends[frame] <= next) ++frame;
    CheckIntact(frame < frames && ends[frame] <= count, "a string is in no frame");
    const uint32_t first = frame == 0 ? 0 : ends[frame - 1];
    const Extent bytes = byte_ends[frame];
    ReadFrame(chunk.Read(byte_ends.after() + bytes.begin, bytes.size()), history,
              ends[frame] - first, {next - first, std::min(wanted.end, ends[frame]) - first}, out);
  }
}

// The decode table has the history's size, and then its bytes.
DecodeTable Prepare(ByteReader& header) {
  const Bytes history = header.rest();
  CheckIntact(history.size() <= kMaxHistory, "a history is too long");
  DecodeTable table(2 + history.size() / sizeof(uint32_t));
  table[0] = static_cast<uint32_t>(history.size());
  std::ranges::copy(history, reinterpret_cast<uint8_t*>(&table[1]));
  return table;
}

uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  out.Clear();
  const Bytes history(reinterpret_cast<const uint8_t*>(&table[1]), table[0]);
  if (wanted.size() > 0) Read(history, JoinedSpan(chunk.rest()), count, wanted, out);
  return wanted.begin;
}

void Fetch(PagedSpan header, PagedSpan chunk, uint32_t count, Extent wanted, StringVector& out) {
  CheckIntact(header.size() <= kMaxHistory, "a history is too long");
  uint8_t* history = AtLeast(out.scratch().bytes, header.size());
  header.Copy(0, header.size(), history);
  out.Clear();
  Read({history, header.size()}, chunk, count, wanted, out);
}

}  // namespace

constinit const StringCodec kFramesCodec{.id = CodecId::kFrames,
                                         .plan = Plan,
                                         .decode = Decode,
                                         .prepare = Prepare,
                                         .fetch = Fetch,
                                         .fetch_nanoseconds = 2000,
                                         .fetch_nanoseconds_per_byte = 1.5};

}  // namespace avq
