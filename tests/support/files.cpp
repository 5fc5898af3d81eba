#include "tests/support/files.hpp"

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <string>

namespace noisefloor::test {

std::filesystem::path source_dir() { return NOISEFLOOR_SOURCE_DIR; }

std::filesystem::path shared_dir() {
  constexpr int skipped = 77;
  if (!std::filesystem::is_directory(NOISEFLOOR_SHARED_DIR)) {
    std::cout << "skipped: these tests read third-party data from " NOISEFLOOR_SHARED_DIR ", which is absent"
              << std::endl;
    std::_Exit(skipped);
  }
  return NOISEFLOOR_SHARED_DIR;
}

ScratchDir::ScratchDir() {
  std::string name = (std::filesystem::temp_directory_path() / "noisefloor-test-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

ScratchDir::~ScratchDir() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path ScratchDir::write(std::string_view name, std::string_view bytes) const {
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

}  // namespace noisefloor::test
