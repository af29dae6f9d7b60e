// What the fuzzers share.

#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>

/// A fuzzer's bytes, taken from the front. Past the end they are zeros.
class Input {
 public:
  Input(const std::uint8_t* data, std::size_t size) : rest_(data, size) {}

  std::span<const std::uint8_t> take(std::size_t count) {
    const auto taken = rest_.first(std::min(count, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return taken;
  }
  int byte() { return rest_.empty() ? 0 : take(1)[0]; }
  std::span<const std::uint8_t> rest() const { return rest_; }

 private:
  std::span<const std::uint8_t> rest_;
};

inline void require(bool holds) {
  if (!holds) std::abort();
}
