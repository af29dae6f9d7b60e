#include "scan/geometry/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "generated/geometry.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"

namespace hiq {
namespace {

using namespace constants::geometry::sampling;
using Series = std::vector<float>;

constexpr Point TAPS[] = {{1, 1}, {-1, -1}, {1, -1}, {-1, 1}};

/// The steps, in pixels, from one module to the next.
Axes steps_at(const Plane<Point>& centers, qr::Module module) {
  const auto [y, x] = module;
  const int last = centers.width() - 1;
  const auto before = [](int line) { return std::max(line - 1, 0); };
  const auto after = [&](int line) { return std::min(line + 1, last); };
  const auto share = [&](int line) { return line == 0 || line == last ? 1 : 0.5F; };
  return {share(x) * (centers.at(y, after(x)) - centers.at(y, before(x))),
          share(y) * (centers.at(after(y), x) - centers.at(before(y), x))};
}

/// Takes from `values` what an orthonormal basis explains.
void remove_span(Series& values, const std::vector<Series>& basis) {
  for (const Series& direction : basis) {
    const float amount = dot(values, direction);
    for (int i = 0; i < count_of(values); ++i) values[i] -= amount * direction[i];
  }
}

/// How the pilots' colors in one channel differ from what the other inks would give.
class OwnInk {
 public:
  OwnInk(const Pilots& pilots, int channel) {
    std::array<Series, 3> inks;
    for (int i = 0; i < 3; ++i) {
      for (const Pilot& each : pilots) inks[i].push_back(each.color[i]);
    }
    own_ = inks[channel];
    add_other(Series(pilots.size(), 255));
    for (const Series& ink : inks) {
      if (ink != own_) add_other(ink);
    }
    remove_span(own_, others_);
  }

  /// The logarithm of the weight of a shift at which the channel shows `values`.
  float score(Series values) const {
    remove_span(values, others_);
    const float explained =
        squared(dot(values, own_)) / (dot(values, values) * dot(own_, own_) + 1);
    return -SHARPNESS * static_cast<float>(own_.size()) *
           quick_log(1 + LEAST_UNEXPLAINED - explained);
  }

 private:
  void add_other(Series ink) {
    remove_span(ink, others_);
    const float norm = std::sqrt(dot(ink, ink));
    if (norm < 1) return;  // the earlier ones explain it
    for (float& value : ink) value /= norm;
    others_.push_back(std::move(ink));
  }

  Series own_;
  std::vector<Series> others_;
};

/// Where each channel best follows its own ink, in modules.
std::array<Point, 3> ink_shifts(const Pyramid& pyramid, int level, const Plane<Point>& centers,
                                const Pilots& pilots) {
  const std::array inks{OwnInk(pilots, 0), OwnInk(pilots, 1), OwnInk(pilots, 2)};
  std::vector<Axes> steps;
  for (const Pilot& each : pilots) steps.push_back(steps_at(centers, each.module));
  std::array<Series, 3> scores;
  std::vector<Point> points(pilots.size());
  for (const Point shift : SHIFTS) {
    for (int i = 0; i < count_of(pilots); ++i) {
      points[i] = centers.at(pilots[i].module.row, pilots[i].module.column) + steps[i](shift);
    }
    Colors seen = pyramid.sample(points, level);
    for (int i = 0; i < 3; ++i) scores[i].push_back(inks[i].score(std::move(seen[i])));
  }
  std::array<Point, 3> shifts{};
  for (int channel = 0; channel < 3; ++channel) {
    const float best = std::ranges::max(scores[channel]);
    float total = 0;
    for (int i = 0; i < count_of(SHIFTS); ++i) {
      const float weight = quick_exp(scores[channel][i] - best);
      shifts[channel] = shifts[channel] + weight * SHIFTS[i];
      total += weight;
    }
    shifts[channel] = shifts[channel] / total;
  }
  return shifts;
}

/// The taps of one row of modules, moved by `shift`: the first of every module, then the second...
void place_taps(const Point* centers, std::span<const Axes> steps, Point shift,
                Point* __restrict taps) {
  for (const Point tap : TAPS) {
    const Point offset = shift + TAP_OFFSET * tap;
    for (std::size_t x = 0; x < steps.size(); ++x) *taps++ = centers[x] + steps[x](offset);
  }
}

}  // namespace

ModuleGrid sample_grid(const Pyramid& pyramid, const Plane<Point>& centers, const Pilots& pilots) {
  const int size = centers.width();
  const Axes middle = steps_at(centers, {size / 2, size / 2});
  const int level = pyramid.level_for(std::min(length(middle.across), length(middle.down)));
  const auto shifts =
      pilots.empty() ? std::array<Point, 3>{} : ink_shifts(pyramid, level, centers, pilots);
  Stack samples(3, size);
  std::vector<Axes> steps(size);
  std::vector<Point> taps(std::size(TAPS) * size);
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x) steps[x] = steps_at(centers, {y, x});
    Colors colors;
    for (int channel = 0; channel < 3; ++channel) {
      if (channel == 0 || !pilots.empty()) {
        place_taps(centers.row(y), steps, shifts[channel], taps.data());
        colors = pyramid.sample(taps, level);
      }
      float* __restrict row = &samples.at(channel, y, 0);
      for (int tap = 0; tap < count_of(TAPS); ++tap) {
        for (int x = 0; x < size; ++x)
          row[x] += colors[channel][tap * size + x] * (1.F / count_of(TAPS) / 255);
      }
    }
  }
  return ModuleGrid(std::move(samples));
}

}  // namespace hiq
