#include "solver/pomdp/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "solver/pomdp/tune.hpp"

namespace noisefloor::pomdp {

void Schedule::note_round(std::uint64_t refinement, std::uint64_t work, double lower_gain, double upper_gain) {
  refinement_ += refinement;
  const double fade = std::pow((work_ + 1.0) / (work_ + 1.0 + static_cast<double>(work)), TUNE(DECAY, 3));
  work_ += static_cast<double>(work);
  recent_work_ = fade * recent_work_ + static_cast<double>(work);
  recent_lower_gain_ = fade * recent_lower_gain_ + lower_gain;
  recent_upper_gain_ = fade * recent_upper_gain_ + upper_gain;
}

void Schedule::note_chore(Chore chore, std::uint64_t work, double gain) {
  constexpr double kTiny = std::numeric_limits<double>::min();
  constexpr double kLeastWork = 1000.0;
  const double cost = static_cast<double>(work) + kLeastWork;
  Entry& noted = entries_[static_cast<std::size_t>(chore)];
  if (chore == Chore::simulate) {
    // Its gains reach the roots only through later rounds, so it is credited with all of the lower bound's.
    noted.patience = std::clamp(TUNE(SIM, 1.0) * (recent_upper_gain_ + kTiny) / (recent_lower_gain_ + kTiny),
                                TUNE(RMIN, 0.5), TUNE(RMAX, 5));
  } else {
    const bool paid = gain * recent_work_ > (recent_lower_gain_ + recent_upper_gain_) * cost * TUNE(PAID, 1.0);
    noted.patience = std::clamp(paid ? noted.patience / 2.0 : noted.patience * 2.0, TUNE(PMIN, 1.0),
                                chore == Chore::relax_all ? TUNE(AMAX, 8.0) : TUNE(PMAX, 8.0));
  }
  noted.due += static_cast<std::uint64_t>(noted.patience * cost);
}

}  // namespace noisefloor::pomdp
