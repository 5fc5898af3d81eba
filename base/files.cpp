#include "base/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <random>

#include "base/error.hpp"
#include "base/memory.hpp"

namespace noisefloor {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_to_write(const fs::path& file) {
  throw SystemError(fmt::format("{}: cannot write: {}", file.string(), std::strerror(errno)));
}

bool flush_to_disk(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool flushed = fsync(descriptor) == 0;
  close(descriptor);
  return flushed;
}

bool is_stream(const fs::path& file) {
  std::error_code ignored;
  return fs::is_other(fs::status(file, ignored));
}

}  // namespace

std::string read_bytes(const fs::path& file, std::size_t max_bytes) {
  std::error_code error;
  if (fs::is_directory(file, error)) refuse("{}: is a folder, not a file", file.string());
  std::ifstream stream(file, std::ios::binary);
  if (!stream) refuse("{}: cannot open: {}", file.string(), std::strerror(errno));
  const auto require_within_limit = [&](std::uintmax_t size) {
    if (size > max_bytes) refuse("{}: is larger than the limit of {}", file.string(), format_bytes(max_bytes));
  };
  std::string bytes;
  if (const auto size = fs::file_size(file, error); !error) {
    require_within_limit(size);
    bytes.reserve(size);
  }
  std::array<char, 1 << 16> block{};
  while (stream.read(block.data(), block.size()).gcount() > 0) {
    require_within_limit(bytes.size() + stream.gcount());
    bytes.append(block.data(), stream.gcount());
  }
  if (stream.bad()) throw SystemError(fmt::format("{}: cannot read: {}", file.string(), std::strerror(errno)));
  return bytes;
}

AtomicFile::AtomicFile(const fs::path& destination) {
  const std::string name = destination.string();
  if (name.empty()) refuse("the output's name is empty");
  std::error_code error;
  destination_ = fs::weakly_canonical(fs::absolute(destination), error);  // Write through a symbolic link.
  if (error) refuse("{}: cannot write there: {}", name, error.message());
  if (fs::exists(destination_, error)) {
    if (!fs::is_regular_file(destination_, error)) refuse("{}: cannot write there: it is not an ordinary file", name);
    if (access(destination_.c_str(), W_OK) != 0) refuse("{}: cannot write there: {}", name, std::strerror(errno));
  }
  temporary_ = destination_.string() + fmt::format(".{:08x}.tmp", std::random_device()());
  const int descriptor = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0 && (errno == ENOSPC || errno == EDQUOT)) fail_to_write(destination);
  if (descriptor < 0) refuse("{}: cannot write there: {}", name, std::strerror(errno));
  close(descriptor);
}

AtomicFile::~AtomicFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void AtomicFile::commit() {
  if (!flush_to_disk(temporary_) || rename(temporary_.c_str(), destination_.c_str()) != 0) fail_to_write(destination_);
  temporary_.clear();
  flush_to_disk(destination_.parent_path());  // Some file systems cannot; the rename stands regardless.
}

void AtomicFile::remove_abandoned(const fs::path& destination) {
  const fs::path target = fs::weakly_canonical(fs::absolute(destination));
  const std::string prefix = target.filename().string() + ".";
  std::error_code ignored;
  for (const fs::path& file : fs::directory_iterator(target.parent_path(), ignored)) {
    const std::string name = file.filename().string();
    if (name.starts_with(prefix) && name.find_first_not_of("0123456789abcdef", prefix.size()) == prefix.size() + 8 &&
        name.substr(prefix.size() + 8) == ".tmp") {
      fs::remove(file, ignored);
    }
  }
}

void require_writable(const fs::path& output, const fs::path& input) {
  std::error_code ignored;
  if (fs::equivalent(output, input, ignored)) refuse("{}: is the input; choose another output", output.string());
  if (!is_stream(output)) const AtomicFile trial(output);
}

void write_file(const fs::path& file, std::string_view content) {
  const auto write_to = [&](const fs::path& path) {
    std::ofstream stream(path, std::ios::binary);
    stream << content;
    stream.close();
    if (!stream) fail_to_write(file);
  };
  if (is_stream(file)) return write_to(file);
  AtomicFile atomic(file);
  write_to(atomic.temporary());
  atomic.commit();
}

}  // namespace noisefloor
