// How the core fails. The C interface turns each failure into a status.
#ifndef AVQ_CORE_BASE_ERROR_H
#define AVQ_CORE_BASE_ERROR_H

#include <exception>
#include <new>

#include "core/avq_core.h"

namespace avq {

// What the core throws, apart from std::bad_alloc. The message must be a string literal.
class Error : public std::exception {
 public:
  Error(AvqStatus status, const char* message) : status_(status), message_(message) {}
  AvqStatus status() const { return status_; }
  const char* what() const noexcept override { return message_; }

 private:
  AvqStatus status_;
  const char* message_;
};

[[noreturn]] void Fail(AvqStatus status, const char* message);

// For facts about stored bytes.
inline void CheckIntact(bool holds, const char* message) {
  if (!holds) Fail(AVQ_CORRUPT, message);
}

inline void CheckArgument(bool holds, const char* message) {
  if (!holds) Fail(AVQ_INVALID_ARGUMENT, message);
}

// Keeps the message for LastFailure() and returns the status.
AvqStatus RecordFailure(AvqStatus status, const char* message) noexcept;
const char* LastFailure() noexcept;

// Runs the body of a C entry point, and turns what it throws into a status.
template <typename Body>
AvqStatus Guarded(Body&& body) noexcept {
  try {
    body();
    return AVQ_OK;
  } catch (const Error& error) {
    return RecordFailure(error.status(), error.what());
  } catch (const std::bad_alloc&) {
    return RecordFailure(AVQ_OUT_OF_MEMORY, "out of memory");
  } catch (...) {
    return RecordFailure(AVQ_INVALID_ARGUMENT, "unexpected failure in the codec");
  }
}

}  // namespace avq

#endif
