#pragma once

#include <stdexcept>

namespace noisefloor {

/// A file, option or argument breaks a rule. The message names the place, the value and the rule.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The machine failed at work that was validly asked for: a full disk, no memory.
class SystemError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace noisefloor
