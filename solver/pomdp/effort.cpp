#include "solver/pomdp/effort.hpp"

#include <exception>

namespace noisefloor::pomdp {
namespace {

constexpr std::uint64_t kWorkBetweenPolls = 50'000;
/// Enough for a thread to hide the cost of meeting the others.
constexpr std::size_t kWorkPerThread = 300'000;
constexpr std::size_t kLeastItemsPerThread = 4;
/// What is held is counted once more for the witnesses' copy, and once for spare capacity and the
/// search's passing needs.
constexpr std::size_t kCopiesOfMemory = 3;

}  // namespace

void Effort::begin(const Limits& limits) {
  limits_ = limits;
  on_poll_ = nullptr;
  first_second_ = seconds();
  first_work_ = work();
  next_poll_ = first_work_;
  stop_reason_.reset();
}

double Effort::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - origin_).count();
}

bool Effort::spent() {
  if (stop_reason_ || work() < next_poll_) return stop_reason_.has_value();
  next_poll_ = work() + kWorkBetweenPolls;
  if (overdue()) {
    stop_reason_ = interrupted() ? StopReason::interrupted : StopReason::time_limit;
  } else if (work() - first_work_ >= limits_.work) {
    stop_reason_ = StopReason::work_limit;
  } else if (held() >= limits_.memory_bytes / kCopiesOfMemory) {
    stop_reason_ = StopReason::memory_limit;
  } else if (on_poll_) {
    on_poll_();
  }
  return stop_reason_.has_value();
}

std::size_t Effort::batch_size(std::size_t cost) const {
  if (threads_ == 1) return 1;
  return static_cast<std::size_t>(threads_) * std::max(kLeastItemsPerThread, kWorkPerThread / (cost + 1));
}

void Effort::map(std::size_t count, const std::function<void(std::size_t)>& body) const {
  if (count == 1) {
    body(0);
    return;
  }
  const std::size_t chunk = 1 + count / (16 * static_cast<std::size_t>(threads_));
  std::exception_ptr failure;
#pragma omp parallel for num_threads(threads_) schedule(dynamic, chunk)
  for (std::size_t i = 0; i < count; ++i) {
    try {
      body(i);
    } catch (...) {
#pragma omp critical
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace noisefloor::pomdp
