#include "temporary_file.hpp"

#include <array>
#include <csignal>
#include <random>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "descriptors.hpp"

namespace book {
namespace {

/// The names of the temporary files, for the signal handler. A program has a few at most.
std::array<std::atomic<const char*>, 16> unfinished{};

extern "C" void remove_unfinished(int signal) {
  for (const std::atomic<const char*>& entry : unfinished) {
    if (const char* name = entry.load()) (void)std::remove(name);  // NOLINT(bugprone-signal-handler): it is unlink
  }
  (void)std::signal(signal, SIG_DFL);
  (void)std::raise(signal);
}

/// Installs the handler for the signals by which a user, a terminal, a closed pipe or a resource limit ends a program.
/// A signal that is being ignored, as under nohup, stays ignored.
void catch_ending_signals() {
#ifdef _WIN32
  const std::array signals{SIGINT, SIGTERM, SIGBREAK};
#else
  const std::array signals{SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
#endif
  for (const int signal : signals) {
    if (std::signal(signal, remove_unfinished) == SIG_IGN) (void)std::signal(signal, SIG_IGN);
  }
}

std::atomic<const char*>& free_entry() {
  for (std::atomic<const char*>& entry : unfinished) {
    if (entry.load() == nullptr) return entry;
  }
  throw std::logic_error("too many temporary files are open");
}

}  // namespace

TemporaryFile::TemporaryFile(const std::filesystem::path& stem)
    : name_(stem.string() + "." + std::to_string(std::random_device{}()) + ".tmp"), entry_(&free_entry()) {
  catch_ending_signals();
  *entry_ = name_.c_str();
  // Not every C library's fopen can insist that a file is new.
  const int descriptor = descriptors::create(name_.c_str());
  if (descriptor >= 0)
    file_ = descriptors::as_file(descriptor, "w+b");
  else
    *std::exchange(entry_, nullptr) = nullptr;
}

TemporaryFile::~TemporaryFile() {
  if (file_ != nullptr) (void)std::fclose(file_);
  if (entry_ == nullptr) return;
  (void)std::remove(name_.c_str());
  *entry_ = nullptr;
}

bool TemporaryFile::replace(const std::filesystem::path& target) {
  // The text is synced first, or a crash could leave the new name on a file whose text never reached the disk.
  if (std::fflush(file_) != 0 || !descriptors::sync_to_disk(descriptors::of(file_))) return false;
  if (std::fclose(std::exchange(file_, nullptr)) != 0) return false;
  std::error_code error;
  std::filesystem::rename(name_, target, error);
  return !error;
}

}  // namespace book
