#include "solver/lattice/kernel.hpp"

#include <algorithm>
#include <array>
#include <limits>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/lattice/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace noisefloor::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Offset = std::ptrdiff_t;

/// First pass: averages the six planes that the belief may land in, over all positions that the block's taps reach.
/// Returns where the block's first node is once the lowest taps are applied, in a buffer of rows `stride` apart.
template <class Real>
HWY_INLINE const Real* mix_planes(const Stencil& stencil, const Field<Real>& value, const Block& block, Real* mixed,
                                  Offset stride) {
  const hn::CappedTag<Real, chunk> d;
  const Offset lanes = hn::Lanes(d);
  const Offset first_x = static_cast<Offset>(block.x_begin) + stencil.x.offset[0];
  const Offset begin_x = first_x & -lanes;
  const Offset columns = static_cast<Offset>(block.x_end) + stencil.x.offset[2] - begin_x;
  const Offset begin_y = static_cast<Offset>(block.y_begin) + stencil.y.offset[0];
  const Offset end_y = static_cast<Offset>(block.y_end) + stencil.y.offset[2];
  const Offset top = static_cast<Offset>(value.height()) - 1;
  const Offset value_stride = value.stride();

  const auto& to = stencil.landings;
  const auto weight = [&](std::size_t i) HWY_ATTR { return hn::Set(d, static_cast<Real>(to[i].weight)); };
  const auto w0 = weight(0), w1 = weight(1), w2 = weight(2), w3 = weight(3), w4 = weight(4), w5 = weight(5);
  std::array<const Real*, 6> plane{};
  for (std::size_t i = 0; i < plane.size(); ++i) plane[i] = value.row(to[i].plane, 0) + begin_x;

  Real* HWY_RESTRICT out = mixed;
  for (Offset y = begin_y; y < end_y; ++y, out += stride) {
    const Offset row = std::clamp<Offset>(y, 0, top) * value_stride;
    for (Offset x = 0; x < columns; x += lanes) {
      const auto at = [&](std::size_t i) HWY_ATTR { return hn::Load(d, plane[i] + row + x); };
      const auto sides = hn::MulAdd(w0, at(0), hn::MulAdd(w2, at(2), hn::MulAdd(w3, at(3), hn::Mul(w5, at(5)))));
      hn::Store(hn::MulAdd(w1, at(1), hn::MulAdd(w4, at(4), sides)), d, out + x);
    }
  }
  return mixed + (first_x - begin_x);
}

/// Second pass: applies the position taps, the crash and the reward.
template <Merge merge, class Real>
HWY_INLINE void apply_taps(const LatticeMdp& mdp, const Block& block, std::size_t action, const Field<Real>* policy,
                           const Real* mixed, Real* band, Offset stride) {
  const hn::CappedTag<Real, chunk> d;
  const Stencil& stencil = mdp.transition.stencil(block.plane, action);
  const auto set = [&](double number) HWY_ATTR { return hn::Set(d, static_cast<Real>(number)); };
  const double gamma = mdp.costs.discount();
  const auto wx0 = set(stencil.x.weight[0]), wx1 = set(stencil.x.weight[1]), wx2 = set(stencil.x.weight[2]);
  const auto wy0 = set(gamma * stencil.y.weight[0]), wy1 = set(gamma * stencil.y.weight[1]),
             wy2 = set(gamma * stencil.y.weight[2]);
  const Offset x1 = stencil.x.offset[1] - stencil.x.offset[0];
  const Offset x2 = stencil.x.offset[2] - stencil.x.offset[0];
  const Offset y1 = (stencil.y.offset[1] - stencil.y.offset[0]) * stride;
  const Offset y2 = (stencil.y.offset[2] - stencil.y.offset[0]) * stride;
  const auto across = [&](const Real* at) HWY_ATTR {
    return hn::MulAdd(wx1, hn::LoadU(d, at + x1),
                      hn::MulAdd(wx0, hn::LoadU(d, at), hn::Mul(wx2, hn::LoadU(d, at + x2))));
  };

  const CostFields<Real>& fields = mdp.costs.fields<Real>();
  const auto first = [&](const Field<Real>& field, FieldPlace place) {
    return field.row(place.plane, place.y + block.y_begin) + place.x + block.x_begin;
  };
  const FieldPlace node = mdp.costs.at_node(block.plane);
  const FieldPlace midpoint = mdp.costs.at_midpoint(block.plane, action);
  const Real* node_loss = first(fields.crash_loss, node);
  const Real* node_survival = first(fields.survival, node);
  const Real* midpoint_loss = first(fields.crash_loss, midpoint);
  const Real* midpoint_survival = first(fields.survival, midpoint);
  const Real* running = first(fields.running, {block.plane / mdp.lattice().headings});
  const Real* chosen = merge == Merge::where_chosen ? first(*policy, {block.plane}) : nullptr;
  const Offset crash_stride = fields.survival.stride();
  const Offset plain_stride = fields.running.stride();
  const Offset rows = block.y_end - block.y_begin;
  const Offset columns = block.x_end - block.x_begin;

  for (Offset y = 0; y < rows; ++y) {
    for (Offset x = 0; x < columns; x += hn::Lanes(d)) {
      const Real* taps = mixed + y * stride + x;
      const Offset crash = y * crash_stride + x;
      const Offset plain = y * plain_stride + x;
      const auto future =
          hn::MulAdd(wy1, across(taps + y1), hn::MulAdd(wy0, across(taps), hn::Mul(wy2, across(taps + y2))));
      const auto loss = hn::Max(hn::LoadU(d, node_loss + crash), hn::LoadU(d, midpoint_loss + crash));
      const auto survival = hn::Min(hn::LoadU(d, node_survival + crash), hn::LoadU(d, midpoint_survival + crash));
      auto q = hn::MulSub(survival, future, hn::Add(loss, hn::Load(d, running + plain)));
      Real* out = band + y * stride + x;
      if constexpr (merge == Merge::maximum) q = hn::Max(q, hn::Load(d, out));
      if constexpr (merge == Merge::where_chosen) {
        q = hn::IfThenElse(hn::Eq(hn::Load(d, chosen + plain), set(action)), q, hn::Load(d, out));
      }
      hn::Store(q, d, out);
    }
  }
}

template <class Real>
void back_up(const LatticeMdp& mdp, const Field<Real>& value, const Block& block, std::size_t action, Merge merge,
             const Field<Real>* policy, Real* mixed, Real* band, Offset stride) {
  const Real* taps = mix_planes(mdp.transition.stencil(block.plane, action), value, block, mixed, stride);
  band += block.x_begin;
  switch (merge) {
    case Merge::replace:
      return apply_taps<Merge::replace>(mdp, block, action, policy, taps, band, stride);
    case Merge::maximum:
      return apply_taps<Merge::maximum>(mdp, block, action, policy, taps, band, stride);
    case Merge::where_chosen:
      return apply_taps<Merge::where_chosen>(mdp, block, action, policy, taps, band, stride);
  }
}

template <class Real>
void store(const Block& block, const Real* band, Offset stride, Field<Real>& value, Real* change) {
  const hn::CappedTag<Real, chunk> d;
  const auto rounding = hn::Set(d, std::numeric_limits<Real>::epsilon());
  const std::size_t width = value.width();
  const Offset rows = block.y_end - block.y_begin;
  const Offset value_stride = value.stride();
  Real* first_row = value.row(block.plane, block.y_begin);
  for (std::size_t x = block.x_begin; x < std::min(block.x_end, width); x += hn::Lanes(d)) {
    auto largest = hn::Zero(d);
    for (Offset y = 0; y < rows; ++y) {
      const auto next = hn::Load(d, band + y * stride + x);
      Real* out = first_row + y * value_stride + x;
      largest = hn::Max(largest, hn::NegMulAdd(rounding, hn::Abs(next), hn::Abs(hn::Sub(next, hn::Load(d, out)))));
      hn::Store(next, d, out);
    }
    largest = hn::IfThenElseZero(hn::FirstN(d, std::min(width - x, hn::Lanes(d))), largest);
    change[x / chunk] = std::max(change[x / chunk], hn::GetLane(hn::MaxOfLanes(d, largest)));
  }
  const Offset halo = value.halo();
  for (Real* row = first_row; row != first_row + rows * value_stride; row += value_stride) {
    if (block.x_begin == 0) std::fill(row - halo, row, row[0]);
    if (block.x_end >= width) std::fill(row + width, row - halo + value_stride, row[width - 1]);
  }
}

/// Highway dispatches plain functions only, so one of them returns this instruction set's instantiations.
template <class Real>
using Routines = std::pair<decltype(&back_up<Real>), decltype(&store<Real>)>;
Routines<float> single_routines() { return {back_up<float>, store<float>}; }
Routines<double> double_routines() { return {back_up<double>, store<double>}; }

}  // namespace noisefloor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noisefloor {
namespace {

HWY_EXPORT(single_routines);
HWY_EXPORT(double_routines);

template <class Real>
auto routines() {
  if constexpr (std::is_same_v<Real, float>) {
    return HWY_DYNAMIC_DISPATCH(single_routines)();
  } else {
    return HWY_DYNAMIC_DISPATCH(double_routines)();
  }
}

}  // namespace

template <class Real>
Kernel<Real>::Kernel(const LatticeMdp& mdp, std::size_t band_height)
    : mdp_(mdp),
      stride_(whole_chunks(mdp.lattice().width) + 2 * whole_chunks(mdp.transition.reach_x())),
      band_(band_height * stride_),
      mixed_((band_height + 2 * mdp.transition.reach_y()) * stride_) {}

template <class Real>
void Kernel<Real>::back_up(const Field<Real>& value, const Block& block, std::size_t action, Merge merge,
                           const Field<Real>* policy) {
  routines<Real>().first(mdp_, value, block, action, merge, policy, mixed_.data(), band_.data(), stride_);
}

template <class Real>
void Kernel<Real>::back_up(const Field<Real>& value, const Block& block) {
  for (const std::size_t action : action_order) {
    back_up(value, block, action, action == 0 ? Merge::replace : Merge::maximum);
  }
}

template <class Real>
void Kernel<Real>::load(const Block& block, const Field<Real>& value) {
  for (std::size_t y = block.y_begin; y < block.y_end; ++y) {
    const Real* row = value.row(block.plane, y);
    std::copy(row + block.x_begin, row + block.x_end, &band_[(y - block.y_begin) * stride_ + block.x_begin]);
  }
}

template <class Real>
void Kernel<Real>::store(const Block& block, Field<Real>& value, Real* change) {
  routines<Real>().second(block, band_.data(), stride_, value, change);
}

template class Kernel<float>;
template class Kernel<double>;

}  // namespace noisefloor
#endif
