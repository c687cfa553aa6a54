#include "core/base/error.h"

namespace avq {
namespace {

thread_local const char* last_failure = "no failure";

}  // namespace

void Fail(AvqStatus status, const char* message) { throw Error(status, message); }

AvqStatus RecordFailure(AvqStatus status, const char* message) noexcept {
  last_failure = message;
  return status;
}

const char* LastFailure() noexcept { return last_failure; }

}  // namespace avq
