#include "core/engine/host.h"

namespace avq::engine {
namespace {

const AvqHost* current_host = nullptr;

}  // namespace

void SetHost(const AvqHost* host) { current_host = host; }

const AvqHost& Host() {
  AVQ_ASSERT(current_host != nullptr);
  return *current_host;
}

}  // namespace avq::engine
