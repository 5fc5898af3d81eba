#pragma once

#include <map>
#include <string>

#include "certify/table/archive.hpp"

namespace noisefloor {

/// SHA-256 over the names, types, shapes and values of entries, whatever order they are added in.
class Digest {
 public:
  void add(const std::string& name, const Entry& entry);
  void add(const Archive& archive);
  [[nodiscard]] std::string hex() const;

 private:
  std::map<std::string, std::string> lines_;
};

}  // namespace noisefloor
