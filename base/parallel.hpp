#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <mutex>

namespace noisefloor {

/// Calls `body(i)` for each i below `count` on OpenMP's threads, and after each `report(share done)`, one at a time.
/// An exception, which must not leave an OpenMP region, ends the loop early and is thrown again from here.
template <class Body, class Report>
void parallel_for(std::size_t count, Body&& body, Report&& report) {
  std::mutex mutex;
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
  std::size_t done = 0;
#pragma omp parallel for schedule(dynamic)
  for (std::size_t i = 0; i < count; ++i) {
    if (failed) continue;
    try {
      body(i);
      const std::scoped_lock lock(mutex);
      report(static_cast<double>(++done) / count);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

template <class Body>
void parallel_for(std::size_t count, Body&& body) {
  parallel_for(count, body, [](double /*share*/) {});
}

}  // namespace noisefloor
