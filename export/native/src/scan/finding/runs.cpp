#include "scan/finding/runs.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "generated/finding.hpp"
#include "numeric/scalars.hpp"
#include "numeric/simd.hpp"

namespace hiq {
namespace {

using namespace constants::finding::runs;

constexpr int OVERHANG_PX = 2;  // of the light beyond an image's edge

/// The lengths of the core, the gap and the outer run, from a pixel on in one direction.
std::array<int, 3> walk(const Bytes& binary, int y, int x, int step, int longest) {
  const int room = step < 0 ? y + 1 : binary.height() - y;
  const std::ptrdiff_t stride = static_cast<std::ptrdiff_t>(step) * binary.width();
  const std::uint8_t* start = &binary.at(y, x);
  std::uint8_t color = *start;
  std::array<int, 3> lengths{};
  int walked = 0;
  for (int& length : lengths) {
    const int before = walked;
    const int limit = std::min(room, walked + longest);
    while (walked < limit && start[walked * stride] == color) ++walked;
    length = walked - before;
    if (walked == room && color == 0) length += OVERHANG_PX;
    if (walked == limit && (limit < room || color == 0)) break;
    color = ~color;
  }
  return lengths;
}

}  // namespace

std::span<const int> RowRuns::edges(int y) {
  const std::uint8_t* row = binary_.row(y);
  const int width = binary_.width();
  int* next = edges_.data();
  *next++ = -OVERHANG_PX;
  std::uint64_t before = 0;
  for (int start = 0; start < width; start += 64) {
    const int count = std::min(64, width - start);
    std::uint64_t bits = 0;
    int x = 0;
    for (; x + simd::LANES <= count; x += simd::LANES) {
      bits |= std::uint64_t{simd::bits_of(row + start + x)} << x;
    }
    for (; x < count; ++x) bits |= std::uint64_t{row[start + x] & 1U} << x;
    for (std::uint64_t changes = bits ^ (bits << 1 | before); changes != 0;
         changes &= changes - 1) {
      *next++ = start + std::countr_zero(changes);
    }
    before = bits >> 63;
  }
  if (before != 0) *next++ = width;
  *next++ = width + OVERHANG_PX;
  return {edges_.data(), next};
}

bool Crossing::fits() const {
  std::array<float, 5> runs{};
  std::ranges::copy(lengths, runs.begin());
  const auto [outer_a, gap_a, core, gap_b, outer_b] = runs;
  const float module = module_px();
  const float slack = SLACK_SHARE * module + SLACK_PX;
  const float ring_a = std::abs(outer_a + gap_a - 2 * module);
  const float ring_b = std::abs(outer_b + gap_b - 2 * module);
  const bool has_plain_gaps = std::min(gap_a, gap_b) > PLAIN_GAP * module;
  return std::abs(gap_a - gap_b) < GAP_ERROR * slack &&
         core > LEAST_CORE * std::max(gap_a, gap_b) &&
         std::min(outer_a, outer_b) > THINNEST_OUTER * module &&
         std::min(ring_a, ring_b) < BETTER_RING_ERROR * slack &&
         (std::max(ring_a, ring_b) < WORSE_RING_ERROR * slack || has_plain_gaps);
}

bool Crossing::is_neat() const {
  const float module = module_px();
  return std::ranges::all_of(std::array{0, 1, 3, 4}, [&](int run) {
    return std::abs(static_cast<float>(lengths[run]) - module) < NEAT_ERROR * module;
  });
}

void find_crossings(std::span<const int> edges, std::vector<RowCrossing>& found) {
  const auto length = [&](int run) { return edges[run + 1] - edges[run]; };
  for (int run = 2; run + 3 < count_of(edges); ++run) {
    // A core is well longer than both its neighbors. This test is quick, so it is first.
    const auto core = static_cast<float>(length(run));
    const auto neighbor = static_cast<float>(std::max(length(run - 1), length(run + 1)));
    if (core <= LEAST_CORE * neighbor || core >= MOST_CORE * neighbor) continue;
    const Crossing crossing{
        edges[run],
        {length(run - 2), length(run - 1), length(run), length(run + 1), length(run + 2)}};
    if (crossing.fits()) found.push_back({crossing, run % 2 == 0});
  }
}

std::optional<Crossing> crossing_down(const Bytes& binary, int y, int x, float largest_px) {
  const int longest = to_int(4 * largest_px) + 1;  // a longer core alone makes a module too large
  const auto up = walk(binary, y, x, -1, longest);
  if (up[2] == 0) return std::nullopt;
  const auto down = walk(binary, y, x, 1, longest);
  const Crossing crossing{y + 1 - up[0], {up[2], up[1], up[0] + down[0] - 1, down[1], down[2]}};
  if (crossing.module_px() >= largest_px || !crossing.fits()) return std::nullopt;
  return crossing;
}

}  // namespace hiq
