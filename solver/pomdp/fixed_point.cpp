#include "solver/pomdp/fixed_point.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace noisefloor::pomdp {
namespace {

using Vector = std::vector<double>;

double dot(const Vector& left, const Vector& right) {
  double sum = 0.0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < left.size(); ++i) sum += left[i] * right[i];
  return sum;
}

void subtract(double factor, const Vector& source, Vector& target) {
  for (std::size_t i = 0; i < target.size(); ++i) target[i] -= factor * source[i];
}

/// Anderson's extrapolation, restarted when full. The differences of successive steps are kept
/// orthogonal, so the least-squares problem needs no solve.
class Extrapolation {
 public:
  void restart() {
    directions_.clear();
    last_step_.clear();
  }

  /// `image` is a sweep's result and `step` what the sweep added. Overwrites `image` with the next
  /// point to try.
  void advance(Vector& image, const Vector& step) {
    if (directions_.size() == kDepth) directions_.clear();
    if (!last_step_.empty()) learn(image, step);
    last_step_ = step;
    last_image_ = image;
    for (const Direction& known : directions_) {
      subtract(dot(known.step, step) / known.square, known.image, image);
    }
  }

 private:
  static constexpr std::size_t kDepth = 8;

  struct Direction {
    Vector step;
    Vector image;
    double square = 0.0;
  };

  void learn(const Vector& image, const Vector& step) {
    Direction added{std::move(last_step_), std::move(last_image_)};
    subtract(1.0, step, added.step);
    subtract(1.0, image, added.image);
    for (const Direction& known : directions_) {
      const double overlap = dot(known.step, added.step) / known.square;
      subtract(overlap, known.step, added.step);
      subtract(overlap, known.image, added.image);
    }
    added.square = dot(added.step, added.step);
    if (added.square > 1e-16 * dot(step, step)) directions_.push_back(std::move(added));
  }

  std::vector<Direction> directions_;
  Vector last_step_;
  Vector last_image_;
};

/// The largest moves of one sweep, both not negative.
struct Moves {
  double up = 0.0;
  double down = 0.0;
  /// Of all moves: it shows any that is not a number.
  double sum = 0.0;
};

/// Turns `step`, which holds the values before a sweep, into what the sweep added.
Moves measure(const Vector& after, Vector& step) {
  double up = 0.0;
  double down = 0.0;
  double sum = 0.0;
#pragma omp simd reduction(max : up, down) reduction(+ : sum)
  for (std::size_t i = 0; i < after.size(); ++i) {
    step[i] = after[i] - step[i];
    up = step[i] > up ? step[i] : up;
    down = -step[i] > down ? -step[i] : down;
    sum += step[i];
  }
  return {up, down, sum};
}

/// The best of sound vectors, entry by entry, is sound too, because the operator is monotone.
void keep_tighter(const Vector& trial, double shift, Side side, Vector& sound) {
  for (std::size_t i = 0; i < sound.size(); ++i) {
    sound[i] = side == Side::above ? std::min(sound[i], trial[i] + shift) : std::max(sound[i], trial[i] + shift);
  }
}

}  // namespace

bool approach_fixed_point(Vector& values, const Sweep& sweep, const Iteration& iteration) {
  constexpr std::size_t kPatience = 12;
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const double horizon = iteration.discount / (1.0 - iteration.discount);
  const bool above = iteration.side == Side::above;
  Extrapolation extrapolation;
  Vector sound(values.size(), above ? kInfinity : -kInfinity);
  Vector trial = values;
  Vector step;
  double least_move = kInfinity;
  std::size_t failures = 0;
  std::size_t plain_sweeps = 2;
  for (std::size_t count = 0; count < iteration.most_sweeps; ++count) {
    step = trial;
    if (!sweep(trial)) break;
    const Moves moves = measure(trial, step);
    const double move = std::max(moves.up, moves.down);
    if (!std::isfinite(moves.sum)) break;
    // Each entry was computed from entries that have since moved by no more than this.
    keep_tighter(trial, horizon * (above ? moves.up : -moves.down), iteration.side, sound);
    if (move < least_move) {
      least_move = move;
      values = trial;
      failures = 0;
      if (horizon * move <= iteration.tolerance) break;
    } else if (++failures == kPatience) {
      // Extrapolation can circle where the operator has kinks; plain sweeps cannot.
      if (plain_sweeps > 0) break;
      trial = values;
      extrapolation.restart();
      failures = 0;
      plain_sweeps = kPatience + 1;
    }
    if (plain_sweeps > 0) {
      --plain_sweeps;
    } else {
      extrapolation.advance(trial, step);
    }
  }
  if (least_move == kInfinity) return false;
  values = std::move(sound);
  return true;
}

}  // namespace noisefloor::pomdp
