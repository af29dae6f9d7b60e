#include "symbol/grid.hpp"

#include <algorithm>

namespace hiq {

ModuleGrid::ModuleGrid(Stack samples) : samples_(shared(std::move(samples))) {
  const auto light = qr::finder_light_modules(version());
  for (int channel = 0; channel < 3; ++channel) {
    float total = 0;
    for (const auto [row, column] : light) total += samples_->at(channel, row, column);
    white_[channel] = std::max(total / static_cast<float>(light.size()), 1.F / 255);
  }
}

}  // namespace hiq
