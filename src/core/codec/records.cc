// For binary strings of one length and layout, such as points and time-ordered uuids. In each
// vector, every place in the record has a base, and takes only the bits that its bytes need.
#include "core/codec/string_codec.h"
#include "core/codec/string_parts.h"

namespace avq {
namespace {

constexpr uint32_t kMaxRecord = 128;
// As a chunk's first byte, in place of the length: the rest of the chunk is verbatim.
constexpr uint32_t kNoLayout = 0;

// Places of 8 bits are stored as whole bytes, since runs of those are copied at once.
struct Layout {
  uint32_t length = 0;
  std::array<uint8_t, kMaxRecord + 16> bases{};
  std::array<uint8_t, kMaxRecord> widths;
  uint32_t whole_bytes = 0;
  uint32_t narrow_bits = 0;

  void SetWidth(uint32_t place, uint32_t width) {
    widths[place] = static_cast<uint8_t>(width);
    whole_bytes += width / 8;
    narrow_bits += width % 8;
  }
  size_t size() const { return 1 + length + FieldBytes(length, 4); }
};

// Has no length unless the strings all have the same one, of a record.
Layout LayoutOf(Strings strings) {
  Layout layout;
  const size_t length = strings[0].size();
  const auto fits = [&](Bytes string) { return string.size() == length; };
  if (length > kMaxRecord || !std::ranges::all_of(strings, fits)) return layout;
  std::array<uint8_t, kMaxRecord> lows;
  std::array<uint8_t, kMaxRecord> highs{};
  lows.fill(UINT8_MAX);
  for (const Bytes string : strings) {
    const uint8_t* bytes = string.data();
    for (size_t place = 0; place < length; ++place) {
      lows[place] = std::min(lows[place], bytes[place]);
      highs[place] = std::max(highs[place], bytes[place]);
    }
  }
  layout.length = static_cast<uint32_t>(length);
  for (uint32_t place = 0; place < length; ++place) {
    layout.SetWidth(place, BitWidth(highs[place] - lows[place]));
    layout.bases[place] = layout.widths[place] == 8 ? 0 : lows[place];
  }
  return layout;
}

void WriteRecords(const Layout& layout, Strings strings, ByteWriter& chunk) {
  const std::vector<uint32_t> widths(layout.widths.data(), layout.widths.data() + layout.length);
  chunk.Append({layout.bases.data(), layout.length});
  WriteFields(widths, 4, 0, chunk);
  const size_t whole = strings.size() * layout.whole_bytes;
  uint8_t* to = chunk.Extend(whole + FieldBytes(strings.size(), layout.narrow_bits) + 8);
  BitWriter narrow(to + whole);
  for (const Bytes string : strings) {
    for (uint32_t place = 0; place < layout.length; ++place) {
      if (widths[place] == 8) {
        *to++ = string[place];
      } else if (widths[place] > 0) {
        narrow.Put(string[place] - layout.bases[place], widths[place]);
      }
    }
  }
  chunk.DropLast(8);
}

void WriteChunk(Strings strings, ByteWriter& chunk) {
  const Layout layout = LayoutOf(strings);
  chunk.Byte(layout.length);
  if (layout.length != kNoLayout) return WriteRecords(layout, strings, chunk);
  SegmentWriter verbatim(CodecId::kVerbatim);
  kVerbatimCodec.plan({&strings, 1}).write(verbatim);
  chunk.Append(verbatim.chunk().bytes());
}

StringPlan Plan(StringVectors vectors) {
  const size_t stride = vectors.size() / 4 + 1;
  size_t size = 0;
  size_t sampled = 1;
  for (size_t vector = 0; vector < vectors.size(); vector += stride) {
    const Strings strings = vectors[vector];
    if (strings.empty()) continue;
    const Layout layout = LayoutOf(strings);
    sampled += strings.size();
    size += layout.length == kNoLayout
                ? kVerbatimCodec.plan({&strings, 1}).size
                : layout.size() +
                      FieldBytes(strings.size(), 8 * layout.whole_bytes + layout.narrow_bits);
  }
  // A sample that has few of the strings proves nothing.
  const size_t count = StringCount(vectors);
  return {2 * sampled * stride < count ? SIZE_MAX : size * (count + 1) / sampled,
          [=](SegmentWriter& out) {
            for (const Strings strings : vectors) {
              if (!strings.empty()) WriteChunk(strings, out.chunk());
              out.EndChunk();
            }
          }};
}

template <typename Span>
Layout ReadLayout(Span chunk, uint32_t length) {
  CheckIntact(length <= kMaxRecord, "a record is too long");
  Layout layout;
  layout.length = length;
  const uint8_t* stored = chunk.Read(1, layout.size() - 1).data();
  CopyWithSlack(layout.bases.data(), stored, length);
  for (uint32_t place = 0; place < length; ++place)
    layout.SetWidth(place, std::min(FieldAt(stored + length, 4, place), 8U));
  return layout;
}

// Later places are filled in after earlier ones, so a copy may run on within its record.
void FillRecords(const Layout& layout, const uint8_t* whole, uint32_t count, uint8_t* to) {
  struct Run {
    uint32_t place;
    uint32_t size;
    bool is_whole;
  };
  std::array<Run, kMaxRecord> runs;
  size_t run_count = 0;
  for (uint32_t place = 0; place < layout.length; ++place) {
    const bool is_whole = layout.widths[place] == 8;
    if (place == 0 || is_whole != runs[run_count - 1].is_whole)
      runs[run_count++] = {place, 0, is_whole};
    ++runs[run_count - 1].size;
  }
  for (uint32_t record = 0; record < count; ++record, to += layout.length) {
    for (const Run run : std::span(runs.data(), run_count)) {
      CopyWithSlack(to + run.place, run.is_whole ? whole : &layout.bases[run.place], run.size);
      whole += run.is_whole ? run.size : 0;
    }
  }
}

void AddNarrow(const Layout& layout, const uint8_t* fields, size_t bit, uint32_t count,
               uint8_t* to) {
  const size_t length = layout.length;
  const size_t stride = layout.narrow_bits;
  for (uint32_t place = 0; place < length; ++place) {
    const uint32_t width = layout.widths[place] % 8;
    if (width == 0) continue;
    for (size_t record = 0, at = bit; record < count; ++record, at += stride)
      to[record * length + place] += Load<uint16_t>(fields + at / 8) >> at % 8 & LowMask(width);
    bit += width;
  }
}

template <typename Span>
void Read(Span chunk, uint32_t length, uint32_t count, Extent wanted, StringVector& out) {
  const Layout layout = ReadLayout(chunk, length);
  out.Clear();
  uint8_t* to = out.Room(size_t{wanted.size()} * length);
  const size_t whole = layout.whole_bytes;
  FillRecords(layout,
              chunk.Read(layout.size() + wanted.begin * whole, wanted.size() * whole).data(),
              wanted.size(), to);
  const size_t bit = size_t{wanted.begin} * layout.narrow_bits;
  const Bytes fields = chunk.Read(layout.size() + count * whole + bit / 8,
                                  FieldBytes(wanted.end, layout.narrow_bits) - bit / 8);
  AddNarrow(layout, fields.data(), bit % 8, wanted.size(), to);
  out.AddAll(wanted.size(), [&](uint32_t i) { return (i + 1) * length; });
}

uint32_t Decode(const DecodeTable& table, ByteReader& chunk, uint32_t count, Extent wanted,
                StringVector& out) {
  out.Clear();
  if (wanted.size() == 0) return wanted.begin;
  const JoinedSpan all(chunk.rest());
  const uint32_t length = chunk.Byte();
  if (length == kNoLayout) return kVerbatimCodec.decode(table, chunk, count, wanted, out);
  Read(all, length, count, wanted, out);
  return wanted.begin;
}

void Fetch(PagedSpan header, PagedSpan chunk, uint32_t count, Extent wanted, StringVector& out) {
  const uint32_t length = chunk.Read(0, 1)[0];
  if (length == kNoLayout) return kVerbatimCodec.fetch(header, chunk.From(1), count, wanted, out);
  Read(chunk, length, count, wanted, out);
}

}  // namespace

constinit const StringCodec kRecordsCodec{.id = CodecId::kRecords,
                                          .plan = Plan,
                                          .decode = Decode,
                                          .fetch = Fetch,
                                          .fetch_nanoseconds = 250,
                                          .fetch_nanoseconds_per_byte = 3};

}  // namespace avq
