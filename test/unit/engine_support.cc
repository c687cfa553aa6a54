#include "engine_support.h"

#include <map>
#include <numeric>

#include "core/engine/host.h"

namespace avq::engine::test {
namespace {

MockHost* current = nullptr;

constexpr uint16_t kLongNegative = 0x4000;
const std::map<std::string, uint16_t> kSpecialNumerics{
    {"NaN", 0xC000}, {"Infinity", 0xD000}, {"-Infinity", 0xF000}};

Bytes BytesOf(const std::string& text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

// The words after a numeric's length header.
std::vector<uint16_t> NumericWords(const std::string& text) {
  if (kSpecialNumerics.contains(text)) return {kSpecialNumerics.at(text)};
  const size_t start = text[0] == '-' ? 1 : 0;
  const size_t point = std::min(text.find('.'), text.size());
  const std::string decimals = text.substr(std::min(point + 1, text.size()));
  std::string all =
      std::string((4 - (point - start) % 4) % 4, '0') + text.substr(start, point - start);
  int weight = static_cast<int>(all.size() / 4) - 1;
  all += decimals + std::string((4 - decimals.size() % 4) % 4, '0');

  std::vector<uint16_t> words;
  for (size_t i = 0; i < all.size(); i += 4) {
    const auto digit = static_cast<uint16_t>(std::stoi(all.substr(i, 4)));
    if (digit == 0 && words.empty()) --weight;
    if (digit != 0 || !words.empty()) words.push_back(digit);
  }
  while (!words.empty() && words.back() == 0) words.pop_back();
  const bool negative = start == 1 && !words.empty();
  if (words.empty()) weight = 0;
  const auto scale = static_cast<int>(decimals.size());
  if (scale < 64 && weight >= -64 && weight < 64) {
    words.insert(words.begin(), 0x8000 | (negative ? 0x2000 : 0) | scale << 7 | (weight & 0x7F));
  } else {
    words.insert(words.begin(), {static_cast<uint16_t>((negative ? kLongNegative : 0) | scale),
                                 static_cast<uint16_t>(weight)});
  }
  return words;
}

std::string NumericText(Bytes bytes) {
  const uint16_t word = Load<uint16_t>(bytes.data());
  for (const auto& [name, special] : kSpecialNumerics)
    if (word == special) return name;
  const bool is_short = (word & 0x8000) != 0;
  const int scale = is_short ? word >> 7 & 0x3F : word & 0x3FFF;
  const int weight = is_short ? (word & 0x3F) - (word & 0x40) : Load<int16_t>(&bytes[2]);
  const Bytes digits = bytes.subspan(is_short ? 2 : 4);
  const auto group = [&](int power) {
    const int offset = 2 * (weight - power);
    const bool is_stored = offset >= 0 && offset < static_cast<int>(digits.size());
    return std::to_string(10000 + (is_stored ? Load<uint16_t>(&digits[offset]) : 0)).substr(1);
  };
  std::string whole;
  std::string decimals;
  for (int power = std::max(weight, 0); power >= 0; --power) whole += group(power);
  for (int power = -1; - 4 * (power + 1) < scale; --power) decimals += group(power);
  whole.erase(0, std::min(whole.find_first_not_of('0'), whole.size() - 1));
  return ((word & (is_short ? 0x2000 : kLongNegative)) != 0 ? "-" : "") + whole +
         (scale > 0 ? "." + decimals.substr(0, scale) : "");
}

// A compressed value's two headers, and then the contents as they are.
Datum Toasted(Datum plain, Arena& arena) {
  const Bytes contents = Contents(plain);
  uint8_t* room = arena.Allocate(contents.size() + 8);
  Store(room, static_cast<uint32_t>((contents.size() + 8) << 2 | 2));
  Store(room + 4, static_cast<uint32_t>(contents.size()));
  std::ranges::copy(contents, room + 8);
  return AddressDatum(room);
}

Bytes AnyContents(Datum datum) {
  return IsToasted(datum) ? WholeValue(kText, datum).subspan(8) : Contents(datum);
}

void Fill(const std::function<const Cell&(uint32_t)>& cell, size_t size, bool toasted,
          Vector& out) {
  Datum* datums = out.StartDatums(static_cast<uint32_t>(size));
  uint8_t* nulls = out.StartNulls();
  toasted &= out.type().length == AVQ_LENGTH_VARLENA;
  for (uint32_t row = 0; row < size; ++row) {
    nulls[row] = cell(row) == kNull ? 1 : 0;
    datums[row] = DatumOfCell(out.type(), cell(row), out.arena());
    if (toasted && nulls[row] == 0) datums[row] = Toasted(datums[row], out.arena());
  }
  if (std::count(nulls, nulls + size, 1) == 0) out.BorrowNulls(nullptr);
  out.SetMayBeToasted(toasted);
}

}  // namespace

Datum DatumOfCell(Type type, const Cell& cell, Arena& arena) {
  if (cell == kNull) return 0;
  if (const auto* integer = std::get_if<int64_t>(&cell)) return static_cast<Datum>(*integer);
  if (const auto* real = std::get_if<double>(&cell))
    return type.length == 4 ? DatumOf(static_cast<float>(*real)) : DatumOf(*real);
  const auto& text = std::get<std::string>(cell);
  if (type.length != AVQ_LENGTH_VARLENA)
    return arena.Copy(type, AddressDatum(BytesOf(text).data()));
  if (type.kind != AVQ_KIND_NUMERIC) return arena.Varlena(BytesOf(text));
  const std::vector<uint16_t> words = NumericWords(text);
  return arena.Varlena({reinterpret_cast<const uint8_t*>(words.data()), 2 * words.size()});
}

Cell CellOfDatum(Type type, Datum datum) {
  if (type.kind == AVQ_KIND_FLOAT)
    return type.length == 4 ? FloatOf<float>(datum) : FloatOf<double>(datum);
  if (type.by_value) return static_cast<int64_t>(datum);
  if (type.kind == AVQ_KIND_NUMERIC) return NumericText(AnyContents(datum));
  const Bytes bytes =
      type.length == AVQ_LENGTH_VARLENA ? AnyContents(datum) : WholeValue(type, datum);
  return std::string(bytes.begin(), bytes.end() - (type.length == AVQ_LENGTH_CSTRING ? 1 : 0));
}

struct MockHost::File {
  std::vector<uint8_t> bytes;
  bool is_open = true;
};

struct MockHost::Functions {
  static bool Call() {
    if (current->calls > current->failing_call)
      AssertionFailed("no call after a failure", __FILE__, __LINE__);
    return current->calls++ != current->failing_call;
  }

  static bool Expand(uint64_t datum, uint64_t* plain) {
    const Bytes contents = AnyContents(datum);
    current->expanded_ = std::vector<uint64_t>((contents.size() + AVQ_READ_SLACK) / 8 + 2);
    auto* room = reinterpret_cast<uint8_t*>(current->expanded_.data());
    Store(room, static_cast<uint32_t>((contents.size() + 4) << 2));
    std::ranges::copy(contents, room + 4);
    *plain = AddressDatum(room);
    return Call();
  }

  static bool Evaluate(void* expression, AvqServerCall* call) {
    for (; call->first_row < call->end_row; ++call->first_row, ++current->evaluations) {
      const auto result =
          (*static_cast<MockExpression*>(expression))(call->arguments, call->first_row);
      call->results[call->first_row] = result.value_or(0);
      call->nulls[call->first_row] = result ? 0 : 1;
    }
    return Call();
  }

  static bool Hash(void* equality, uint64_t datum, uint32_t* hash) {
    *hash = static_cast<MockOrder*>(equality)->hash(datum);
    return Call();
  }

  static bool Compare(void* order, uint64_t left, uint64_t right, int* sign) {
    const int excess = static_cast<MockOrder*>(order)->compare(left, right);
    *sign = std::clamp(excess, -1, 1);
    ++current->comparisons;
    return Call();
  }

  static bool Equal(void* equality, uint64_t left, uint64_t right, bool* are_equal) {
    int sign = 0;
    const bool succeeded = Compare(equality, left, right, &sign);
    *are_equal = sign == 0;
    return succeeded;
  }

  static bool CreateFile(void* /*files*/, void** file) {
    *file = current->files_.emplace_back(std::make_unique<File>()).get();
    return Call();
  }

  static std::vector<uint8_t>& BytesOfFile(void* file) {
    CheckArgument(static_cast<File*>(file)->is_open, "the file is closed");
    return static_cast<File*>(file)->bytes;
  }

  static bool WriteFile(void* file, uint64_t offset, const void* bytes, size_t size) {
    std::vector<uint8_t>& stored = BytesOfFile(file);
    stored.resize(std::max(stored.size(), offset + size));
    std::memcpy(stored.data() + offset, bytes, size);
    current->bytes_written += size;
    return Call();
  }

  static bool ReadFile(void* file, uint64_t offset, void* bytes, size_t size) {
    std::memcpy(bytes, PartOf(BytesOfFile(file), offset, size).data(), size);
    return Call();
  }

  static bool CloseFile(void* file) {
    BytesOfFile(file) = std::vector<uint8_t>();
    static_cast<File*>(file)->is_open = false;
    return Call();
  }
};

MockHost::MockHost() {
  static const AvqHost kHost = [] {
    AvqHost host{};
    host.check_interrupts = Functions::Call;
    host.expand = Functions::Expand;
    host.evaluate = Functions::Evaluate;
    host.hash = Functions::Hash;
    host.equal = Functions::Equal;
    host.compare = Functions::Compare;
    host.create_file = Functions::CreateFile;
    host.write_file = Functions::WriteFile;
    host.read_file = Functions::ReadFile;
    host.close_file = Functions::CloseFile;
    return host;
  }();
  CheckArgument(current == nullptr, "there is a host already");
  current = this;
  SetHost(&kHost);
}

MockHost::~MockHost() {
  current = nullptr;
  SetHost(nullptr);
}

size_t MockHost::open_files() const {
  return std::ranges::count_if(files_, [](const auto& file) { return file->is_open; });
}

class RecordChunks::Entries final : public Dictionary {
 public:
  Entries(const Records& records, uint32_t column, bool toasted) : toasted_(toasted) {
    // Floats go by their bits, since NaN has no order and -0 must stay.
    std::map<Cell, uint32_t> known;
    for (const Record& record : records) {
      const auto* real = std::get_if<double>(&record[column]);
      const Cell key = real != nullptr ? std::bit_cast<int64_t>(*real) : record[column];
      const auto [entry, is_new] = known.emplace(key, cells_.size());
      if (is_new) cells_.push_back(record[column]);
      codes.push_back(entry->second);
    }
    traits_ = {NewIdentity(), static_cast<uint32_t>(cells_.size()),
               static_cast<uint32_t>(records.size()), false};
  }

  void Decode(Ints wanted, Vector& out) override {
    Fill([&](uint32_t row) -> const Cell& { return cells_[wanted[row]]; }, wanted.size(), toasted_,
         out);
  }

  std::vector<uint32_t> codes;

 private:
  std::vector<Cell> cells_;
  bool toasted_;
};

RecordChunks::RecordChunks(Types types, const Records& records, ChunkOptions options)
    : Chunk(types), records_(records), options_(options), values_read_(types.size()) {
  for (uint32_t column = 0; options.coded && column < types.size(); ++column)
    entries_.push_back(std::make_unique<Entries>(records, column, options.toasted));
}

RecordChunks::~RecordChunks() = default;

bool RecordChunks::Advance() {
  first_ += size();
  Start(static_cast<uint32_t>(std::min<size_t>(options_.rows, records_.size() - first_)));
  return size() > 0;
}

Vector& RecordChunks::Load(uint32_t column) {
  std::vector<uint16_t> rows(size());
  std::iota(rows.begin(), rows.end(), 0);
  ReadAlone(column, rows, Own(column));
  return Own(column);
}

bool RecordChunks::ReadAlone(uint32_t column, Rows rows, Vector& out) {
  values_read_[column] += rows.size();
  if (!options_.coded) {
    Fill([&](uint32_t row) -> const Cell& { return records_[first_ + rows[row]][column]; },
         rows.size(), options_.toasted, out);
    return true;
  }
  uint32_t* codes = out.StartCodes(static_cast<uint32_t>(rows.size()), *entries_[column]);
  for (size_t i = 0; i < rows.size(); ++i) codes[i] = entries_[column]->codes[first_ + rows[i]];
  return true;
}

std::vector<Cell> CellsOf(Vector& values) {
  std::vector<Cell> cells;
  const Datum* datums = values.datums();
  for (uint32_t row = 0; row < values.size(); ++row) {
    const bool is_null = IsNull(values.nulls(), row);
    CheckArgument(!is_null || datums[row] == 0, "a NULL has a value");
    CheckArgument(is_null || values.type().length != AVQ_LENGTH_VARLENA ||
                      values.may_be_toasted() || !IsToasted(datums[row]),
                  "a vector hides a toasted value");
    cells.push_back(is_null ? kNull : CellOfDatum(values.type(), datums[row]));
  }
  return cells;
}

void AppendRecords(Chunk& chunk, Records& records) {
  const size_t first = records.size();
  records.resize(first + chunk.size());
  for (uint32_t column = 0; column < chunk.types().size(); ++column) {
    size_t row = first;
    for (Cell& cell : CellsOf(chunk.Column(column))) records[row++].push_back(std::move(cell));
  }
}

Records RunOperator(Operator& step, RecordChunks& input) {
  Records output;
  const auto drain = [&] {
    while (Chunk* chunk = step.Next()) {
      CheckArgument(chunk->size() > 0, "a chunk is empty");
      AppendRecords(*chunk, output);
    }
  };
  for (drain(); input.Advance(); drain()) step.Add(input);
  step.Finish();
  drain();
  return output;
}

Records RunOperator(Operator& step, Types types, const Records& input, ChunkOptions options) {
  RecordChunks chunks(types, input, options);
  return RunOperator(step, chunks);
}

}  // namespace avq::engine::test
