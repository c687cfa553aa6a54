#include "bench/driver/process.h"

#include <memory>
#include <stdexcept>

namespace avq::bench {
namespace {

bool Succeeds(const Strings& command, const char* redirection,
              const std::function<void(FILE*)>& read) {
  std::string line = "exec";
  for (const std::string& word : command) line += ' ' + QuoteForShell(word);
  std::unique_ptr<FILE, int (*)(FILE*)> pipe(popen((line + redirection).c_str(), "r"), pclose);
  if (!pipe) return false;
  read(pipe.get());
  const bool stopped_early = feof(pipe.get()) == 0;
  return pclose(pipe.release()) == 0 || stopped_early;
}

}  // namespace

void ReadFromProgram(const Strings& command, const std::function<void(FILE*)>& read) {
  if (!Succeeds(command, "", read)) throw std::runtime_error(Join(command, " ") + " failed");
}

std::string RunProgram(const Strings& command) {
  std::string output;
  const bool succeeded = Succeeds(command, " 2>&1", [&](FILE* pipe) {
    for (int byte = fgetc(pipe); byte != EOF; byte = fgetc(pipe)) output += static_cast<char>(byte);
  });
  if (output.ends_with('\n')) output.pop_back();
  if (!succeeded) throw std::runtime_error(output);
  return output;
}

}  // namespace avq::bench
