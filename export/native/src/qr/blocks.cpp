#include "qr/blocks.hpp"

#include "generated/qr.hpp"
#include "numeric/scalars.hpp"

namespace hiq::qr {

BlockPlan::BlockPlan(const Layout& layout, int level)
    : count(constants::qr::blocks::BLOCK_COUNTS[level][layout.version - 1]),
      check_bytes(constants::qr::blocks::CHECK_BYTES[level][layout.version - 1]),
      width(divide_up(layout.data_count / 8, count)),
      short_blocks(count * width - layout.data_count / 8) {}

std::vector<std::uint8_t> BlockPlan::to_data(const Bytes& blocks) const {
  std::vector<std::uint8_t> data;
  for (int block = 0; block < count; ++block) {
    const std::uint8_t* bytes = blocks.row(block);
    data.insert(data.end(), bytes + first_printed(block), bytes + width - check_bytes);
  }
  return data;
}

Plane<std::uint16_t> bit_positions(const Layout& layout, int level, bool shuffled) {
  const BlockPlan plan(layout, level);
  const std::vector<int> order = layout.placement_order();
  const int data_width = plan.width - plan.check_bytes;
  Plane<std::uint16_t> positions(8 * plan.width, plan.count);
  int written = 0;
  for (int round = 0; round < plan.width; ++round) {
    // The short blocks sit out the last round of data.
    const int first = round == data_width - 1 ? plan.short_blocks : 0;
    const int bytes = plan.count - first;
    for (int turn = 0; turn < bytes; ++turn) {
      const int block = first + turn;
      const int byte = round + (round < data_width ? plan.first_printed(block) : 0);
      for (int bit = 0; bit < 8; ++bit) {
        const int place = written + (shuffled ? turn + bytes * bit : 8 * turn + bit);
        positions.at(block, 8 * byte + bit) = static_cast<std::uint16_t>(order[place]);
      }
    }
    written += 8 * bytes;
  }
  return positions;
}

Bytes patterns_with(const Layout& layout, std::span<const std::uint8_t> format_bits) {
  Bytes matrix(layout.size, layout.size);
  for (int i = 0; i < matrix.count(); ++i) matrix[i] = layout.fixed_patterns[i] > 0;
  for (const auto& copy : format_positions(layout.version)) {
    for (int bit = 0; bit < FORMAT_BIT_COUNT; ++bit) {
      matrix.at(copy[bit].row, copy[bit].column) = format_bits[bit];
    }
  }
  const int word = layout.version - constants::qr::layout::FIRST_VERSION_WITH_VERSION_BITS;
  const auto positions = version_positions(layout.version);
  for (int bit = 0; word >= 0 && bit < VERSION_BIT_COUNT; ++bit) {
    const auto [along, across] = positions[bit];
    matrix.at(along, across) = constants::qr::info_bits::VERSION_BITS[word][bit];
    matrix.at(across, along) = matrix.at(along, across);
  }
  return matrix;
}

}  // namespace hiq::qr
