#include "core/engine/kernels/kernel.h"

#include <map>
#include <string>

namespace avq::engine {
namespace {

using KernelsByName = std::map<std::string, AvqKernel>;

template <typename Visit>
void Split(const std::string& list, char separator, Visit visit) {
  for (size_t start = 0; start <= list.size();) {
    const size_t end = std::min(list.find(separator, start), list.size());
    visit(list.substr(start, end - start));
    start = end + 1;
  }
}

void AddNames(const std::string& name, const Family& family, uint32_t variant,
              KernelsByName& kernels) {
  const size_t open = name.find('{');
  if (open == std::string::npos) {
    AVQ_ASSERT(!kernels.contains(name));
    kernels[name] = {nullptr,
                     family.text_rules,
                     family.fixed_arguments,
                     family.cost,
                     (family.traits & kCompares) != 0,
                     variant,
                     &family};
    return;
  }
  const size_t close = name.find('}');
  uint32_t place = 0;
  Split(name.substr(open + 1, close - open - 1), ',', [&](const std::string& part) {
    if (part != "-")
      AddNames(name.substr(0, open) + part + name.substr(close + 1), family, place, kernels);
    ++place;
  });
}

struct Table {
  Table() {
    for (const Families families :
         {ComparisonKernels(), ConversionKernels(), DocumentKernels(), FloatKernels(),
          IntegerKernels(), LikeKernels(), LogicKernels(), NumericKernels(), OrderKernels(),
          RegexKernels(), StringKernels(), TimeKernels(), TimePartKernels()}) {
      for (const Family& family : families)
        Split(family.names, ' ',
              [&](const std::string& name) { AddNames(name, family, 0, by_name); });
    }
    for (auto& [name, kernel] : by_name) {
      kernel.name = name.c_str();
      sorted.push_back(kernel);
    }
  }

  KernelsByName by_name;
  std::vector<AvqKernel> sorted;
};

}  // namespace

std::span<const AvqKernel> AllKernels() {
  static const Table table;
  return table.sorted;
}

uint8_t* Call::ChangeNulls() {
  uint8_t* room = null_room_.get();
  if (nulls_ != room) std::copy_n(OrNoFlags(nulls_), size_, room);
  nulls_ = room;
  return room;
}

void Call::AddNulls(const uint8_t* nulls) {
  if (nulls == nullptr || nulls_ == nullptr) {
    if (nulls != nullptr) nulls_ = nulls;
    return;
  }
  uint8_t* all = ChangeNulls();
  Vectorized([=, size = size_] {
    for (size_t row = 0; row < size; ++row) all[row] |= nulls[row];
  });
}

bool Call::Run(uint32_t size, Evaluation& evaluation) {
  const Family& family = FamilyOf(*plan_.kernel);
  size_ = size;
  evaluation_ = &evaluation;
  nulls_ = nullptr;
  doubt_count_ = 0;
  for (size_t i = 0; i < arguments_.size() && (family.traits & kTakesNulls) == 0; ++i) {
    AddNulls(arguments_[i]->nulls());
    if (arguments_[i]->is_constant() && arguments_[i]->nulls() != nullptr) {
      std::fill_n(out_.StartDatums(size), size, 0);
      out_.BorrowNulls(nulls_);
      return true;
    }
  }
  if (!family.run(*this)) return false;
  if (nulls_ != nullptr) out_.SetNulls(nulls_);
  return true;
}

void Call::ResolveDoubts(Vector& answers) {
  const Rows rows = doubts();
  AVQ_ASSERT(answers.size() == rows.size());
  const Datum* datums = answers.datums();
  for (uint32_t i = 0; i < rows.size(); ++i)
    row_results_[rows[i]] = IsNull(answers.nulls(), i) ? NullAt(rows[i]) : datums[i];
  out_.BorrowNulls(nulls_);
}

}  // namespace avq::engine
