#include "symbol/dense/placement.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "generated/dense.hpp"
#include "numeric/scalars.hpp"

namespace hiq::dense {
namespace {

/// The smallest symbol has too few for one layer's header.
int header_modules(int data_modules, int layers) {
  return std::min(divide_up(constants::dense::header::BITS, layers), data_modules);
}

}  // namespace

std::vector<int> scattered_modules(const qr::Layout& layout) {
  std::vector<int> modules;
  modules.reserve(layout.data_count);
  for (int i = 0; i < layout.data_modules.count(); ++i) {
    if (layout.data_modules[i]) modules.push_back(i);
  }
  const int total = layout.data_count;
  const std::int64_t golden = constants::dense::placement::GOLDEN_MILLIONTHS;
  int stride = static_cast<int>(total * golden / 1'000'000);
  while (std::gcd(stride, total) != 1) ++stride;
  std::vector<int> scattered(total);
  int at = 0;
  for (int& module : scattered) {
    module = modules[at];
    at += at + stride < total ? stride : stride - total;
  }
  return scattered;
}

int code_length(const qr::Layout& layout, int layers) {
  return layers * (layout.data_count - header_modules(layout.data_count, layers));
}

std::vector<int> header_positions(std::span<const int> scattered, int size, int layers) {
  std::vector<int> positions;
  for (const int module : scattered.first(header_modules(count_of(scattered), layers))) {
    for (int layer = 0; layer < layers; ++layer) positions.push_back(layer * size * size + module);
  }
  return positions;
}

std::vector<int> code_positions(std::span<const int> scattered, int size, int layers) {
  const auto modules = scattered.subspan(header_modules(count_of(scattered), layers));
  std::vector<int> positions;
  positions.reserve(layers * modules.size());
  for (int pass = 0; pass < layers; ++pass) {
    int layer = pass;
    for (const int module : modules) {
      positions.push_back(layer * size * size + module);
      layer = layer + 1 == layers ? 0 : layer + 1;
    }
  }
  return positions;
}

}  // namespace hiq::dense
