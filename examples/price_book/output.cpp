#include "output.hpp"

#include <atomic>
#include <csignal>
#include <cstdio>
#include <iostream>
#include <random>

#include "errors.hpp"

namespace book {
namespace {

namespace fs = std::filesystem;

/// The temporary file, for the signal handler.
std::string unfinished_name;
std::atomic<const char*> unfinished = nullptr;

extern "C" void remove_unfinished(int signal) {
  if (const char* name = unfinished.load()) (void)std::remove(name);  // NOLINT(bugprone-signal-handler): it is unlink
  (void)std::signal(signal, SIG_DFL);
  (void)std::raise(signal);
}

}  // namespace

Output::Output(const std::string& path) : target_(path), stream_(&std::cout) {
  if (path.empty() || path == "-") return;
  std::error_code ignored;
  const fs::file_status status = fs::status(target_, ignored);
  // A device or a pipe cannot be replaced, and has nothing to lose.
  if (!fs::exists(status) || fs::is_regular_file(status)) {
    if (fs::exists(status)) target_ = fs::canonical(target_);
    temporary_ = target_;
    temporary_ += "." + std::to_string(std::random_device{}()) + ".tmp";
    unfinished_name = temporary_.string();
    unfinished = unfinished_name.c_str();
    for (const int signal : {SIGINT, SIGTERM}) (void)std::signal(signal, remove_unfinished);
  }
  file_.open(temporary_.empty() ? target_ : temporary_, std::ios::binary);
  if (!file_) fail();
  if (fs::is_regular_file(status)) fs::permissions(temporary_, status.permissions(), ignored);
  stream_ = &file_;
}

Output::~Output() {
  if (temporary_.empty()) return;
  unfinished = nullptr;
  file_.close();
  std::error_code ignored;
  fs::remove(temporary_, ignored);
}

void Output::fail() const { throw Unusable("cannot write " + (target_.empty() ? "the output" : target_.string())); }

void Output::write(std::string_view text) {
  if (!stream_->write(text.data(), static_cast<std::streamsize>(text.size()))) fail();
}

void Output::commit() {
  stream_->flush();
  if (file_.is_open()) file_.close();
  if (!*stream_) fail();
  std::error_code error;
  if (!temporary_.empty()) fs::rename(temporary_, target_, error);
  if (error) fail();
}

}  // namespace book
