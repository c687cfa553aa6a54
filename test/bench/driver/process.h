#ifndef AVQ_BENCH_DRIVER_PROCESS_H_
#define AVQ_BENCH_DRIVER_PROCESS_H_

#include <cstdio>
#include <functional>
#include <string>

#include "bench/driver/text.h"

namespace avq::bench {

// Runs a program and lets `read` consume its standard output. Throws if the program fails, unless
// `read` stopped before the end.
void ReadFromProgram(const Strings& command, const std::function<void(FILE*)>& read);

// Returns all that a program prints, errors included. Throws with that text if the program fails.
std::string RunProgram(const Strings& command);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_PROCESS_H_
