// What the opaque types of the query interface are.
#ifndef AVQ_CORE_API_QUERY_HANDLES_H
#define AVQ_CORE_API_QUERY_HANDLES_H

#include "core/query/code_set.h"
#include "core/query/groups.h"
#include "core/query/pattern.h"

struct AvqReader : avq::Reader {
  // Results that the C interface hands out.
  std::vector<AvqSpan> spans;
  std::vector<uint64_t> cuts;
};
struct AvqCodeSet : avq::CodeSet {};
struct AvqPattern : avq::Pattern {};
struct AvqGroups : avq::Groups {
  using Groups::Groups;
};
struct AvqDictionary : avq::JoinDictionary {
  using JoinDictionary::JoinDictionary;
};

#endif
