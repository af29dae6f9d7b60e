#include "scan/reading/layer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "generated/qr.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"

namespace hiq {

Layer::Layer(SharedBlueprint blueprint, SharedStack llr, int plane)
    : blueprint_(std::move(blueprint)), plane_(plane) {
  observe(std::move(llr));
}

void Layer::observe(SharedStack llr) {
  llr_ = std::move(llr);
  error_chances_ = {};
  if (settled_) return;
  const auto [format, score] = qr::read_format(this->llr(), blueprint_->layout().version);
  format_score_ = score;
  assume(format, shuffled_);
}

void Layer::assume(qr::Format format, bool shuffled) {
  if (format.level() != format_.level()) error_chances_ = {};
  format_ = format;
  shuffled_ = shuffled;
  plan_ = qr::BlockPlan(blueprint_->layout(), format.level());
  blocks_ = Bytes(plan_.width, plan_.count);
  known_.assign(plan_.count, 0);
}

void Layer::accept(std::span<const DecodedBlock> decoded) {
  // Zeros make a codeword in either bit order, so they alone cannot tell which is right.
  const auto has_content = [](const DecodedBlock& block) {
    return std::ranges::any_of(block.bytes, [](std::uint8_t byte) { return byte != 0; });
  };
  if (!settled_ && std::ranges::none_of(decoded, has_content)) return;
  settled_ = true;
  for (const auto& [index, bytes] : decoded) {
    std::ranges::copy(bytes, blocks_.row(index));
    known_[index] = 1;
  }
}

int Layer::blocks_read() const { return static_cast<int>(std::ranges::count(known_, 1)); }

const std::uint16_t* Layer::positions(int block) const {
  return blueprint_->bit_positions(format_.level(), shuffled_).row(block);
}

qr::Word Layer::word(int block) const {
  const float* soft_bits = llr().data();
  const std::uint8_t* mask = blueprint_->mask_pattern(format_.mask()).row(0);
  const std::uint16_t* modules = positions(block);
  qr::Word bytes(plan_.width);
  for (int byte = plan_.first_printed(block); byte < plan_.width; ++byte) {
    int value = 0;
    for (int bit = 8 * byte; bit < 8 * byte + 8; ++bit) {
      value = value << 1 | (static_cast<int>(soft_bits[modules[bit]] > 0) ^ mask[modules[bit]]);
    }
    bytes[byte] = static_cast<std::uint8_t>(value);
  }
  return bytes;
}

std::span<const float> Layer::error_chances(int block) const {
  Floats& chances = error_chances_[static_cast<int>(shuffled_)];
  if (chances.count() == 0) chances = measure_error_chances();
  return {chances.row(block), static_cast<std::size_t>(plan_.width)};
}

Floats Layer::measure_error_chances() const {
  const std::span<const float> soft_bits = llr();
  std::vector<float> odds(soft_bits.size());  // 1 over the chance that a bit is right
  for (int i = 0; i < count_of(odds); ++i) odds[i] = 1 + quick_exp(-std::abs(soft_bits[i]));
  Floats chances(plan_.width, plan_.count);
  for (int block = 0; block < plan_.count; ++block) {
    const std::uint16_t* modules = positions(block);
    for (int byte = plan_.first_printed(block); byte < plan_.width; ++byte) {
      float product = 1;
      for (int bit = 8 * byte; bit < 8 * byte + 8; ++bit) product *= odds[modules[bit]];
      chances.at(block, byte) = (product - 1) / product;
    }
  }
  return chances;
}

float Layer::error_load(int block) const {
  return sum(error_chances(block)) / static_cast<float>(plan_.check_bytes);
}

bool Layer::repeats(const Layer& other) const {
  if (format_ != other.format_) return false;
  for (int block = 0; block < plan_.count; ++block) {
    const std::uint8_t* bytes = blocks_.row(block);
    if (known_[block] && !std::equal(bytes, bytes + plan_.width, other.blocks_.row(block))) {
      return false;
    }
  }
  return true;
}

Plane<std::int8_t> Layer::known_modules() const {
  const qr::Layout& layout = blueprint_->layout();
  const Bytes dark =
      qr::patterns_with(layout, constants::qr::info_bits::FORMAT_BITS[format_.index]);
  Plane<std::int8_t> signs(layout.size, layout.size);
  for (int i = 0; i < signs.count(); ++i) {
    signs[i] = static_cast<std::int8_t>((2 * dark[i] - 1) * (1 - layout.data_modules[i]));
  }
  if (!settled_) {
    for (const auto& copy : qr::format_positions(layout.version)) {
      for (const auto [row, column] : copy) signs.at(row, column) = 0;
    }
    return signs;
  }
  const Bytes& mask = blueprint_->mask_pattern(format_.mask());
  for (int block = 0; block < plan_.count; ++block) {
    if (!known_[block]) continue;
    const std::uint16_t* modules = positions(block);
    for (int bit = 8 * plan_.first_printed(block); bit < 8 * plan_.width; ++bit) {
      const int value = (blocks_.at(block, bit / 8) >> (7 - bit % 8) & 1) ^ mask[modules[bit]];
      signs[modules[bit]] = static_cast<std::int8_t>(2 * value - 1);
    }
  }
  return signs;
}

}  // namespace hiq
