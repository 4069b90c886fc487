#pragma once

// Wraps the POSIX and Windows calls on file descriptors under one set of names.

#include <fcntl.h>
#include <sys/stat.h>

#include <cstdio>
#include <filesystem>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

namespace book::descriptors {

#ifdef _WIN32
inline int of(std::FILE* file) { return _fileno(file); }
inline int copy(int descriptor) { return _dup(descriptor); }
inline bool copy_onto(int descriptor, int target) { return _dup2(descriptor, target) >= 0; }
inline void release(int descriptor) { _close(descriptor); }
inline std::FILE* as_file(int descriptor, const char* mode) { return _fdopen(descriptor, mode); }
inline int open_null(bool for_writing) { return _open("NUL", for_writing ? _O_WRONLY : _O_RDONLY); }
inline int create(const char* name) {
  return _open(name, _O_CREAT | _O_EXCL | _O_RDWR | _O_BINARY, _S_IREAD | _S_IWRITE);
}
inline bool sync_to_disk(int descriptor) { return _commit(descriptor) == 0; }
inline bool is_terminal(int descriptor) { return _isatty(descriptor) != 0; }
inline bool is_writable(const std::filesystem::path& path) { return _waccess(path.c_str(), 2) == 0; }
#else
inline int of(std::FILE* file) { return fileno(file); }
inline int copy(int descriptor) { return dup(descriptor); }
inline bool copy_onto(int descriptor, int target) { return dup2(descriptor, target) >= 0; }
inline void release(int descriptor) { close(descriptor); }
inline std::FILE* as_file(int descriptor, const char* mode) { return fdopen(descriptor, mode); }
inline int open_null(bool for_writing) { return open("/dev/null", for_writing ? O_WRONLY : O_RDONLY); }
inline int create(const char* name) { return open(name, O_CREAT | O_EXCL | O_RDWR, 0666); }
inline bool sync_to_disk(int descriptor) { return fsync(descriptor) == 0; }
inline bool is_terminal(int descriptor) { return isatty(descriptor) != 0; }
inline bool is_writable(const std::filesystem::path& path) { return access(path.c_str(), W_OK) == 0; }
#endif

}  // namespace book::descriptors
