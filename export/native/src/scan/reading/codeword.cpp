#include "scan/reading/codeword.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>

#include "generated/dense.hpp"
#include "generated/reading.hpp"
#include "numeric/scalars.hpp"
#include "numeric/statistics.hpp"
#include "symbol/dense/message.hpp"
#include "symbol/dense/placement.hpp"

namespace hiq {
namespace {

using namespace constants::reading::codeword;
using constants::dense::header::FORMAT;
using constants::reading::correction::KNOWN;

constexpr int BLOCKS_TOTAL = 100;

/// The tanh of half of each soft bit at `positions`, less the mean of them all.
std::vector<float> centered(const Stack& llr, std::span<const int> positions) {
  std::vector<float> soft(positions.size());
  for (int i = 0; i < count_of(soft); ++i) soft[i] = llr[positions[i]];
  for (float& value : soft) value = quick_tanh(value / 2);
  const float center = mean(soft);
  for (float& value : soft) value -= center;
  return soft;
}

}  // namespace

Codeword::Codeword(SharedBlueprint blueprint, SharedStack llr)
    : blueprint_(std::move(blueprint)),
      llr_(std::move(llr)),
      header_positions_(
          dense::header_positions(blueprint_->scattered_modules(), llr_->size(), layers())) {
  const auto [header, deviations] = dense::read_header(llr_->flat(), header_positions_, layers());
  header_ = header;
  const bool can_be_written = code().data_bytes() >= constants::dense::message::OVERHEAD_BYTES;
  deviations_ = can_be_written ? deviations : 0;
}

bool Codeword::header_likely() const { return deviations_ > LIKELY_HEADER; }
bool Codeword::header_confirmed() const { return deviations_ > SURE_HEADER; }
bool Codeword::nearly_read() const { return broken_share_ < NEARLY_MENDED; }

float Codeword::format_score(int /*layer*/) const {
  return squared(std::min(1.F, deviations_ / SURE_HEADER));
}

int Codeword::blocks_read() const {
  if (complete()) return BLOCKS_TOTAL;
  if (!header_confirmed()) return 0;
  std::vector<float> margins = evidence(withheld_positions());
  for (int i = 0; i < count_of(margins); ++i) margins[i] *= header_.bit(i, layers()) ? 1.F : -1.F;
  float lost = INFINITE;
  std::vector<float> losses(margins.size());
  for (const float scale : PROGRESS_SCALES) {
    for (int i = 0; i < count_of(losses); ++i)
      losses[i] = quick_log(1 + quick_exp(-scale * margins[i]));
    lost = std::min(lost, mean(losses) / std::numbers::ln2_v<float>);
  }
  const float needed = 1 - USABLE_PARITY * static_cast<float>(100 - header_.percent) / 100;
  return to_int(clamped(BLOCKS_TOTAL * (1 - lost) / needed, 1, BLOCKS_TOTAL - 1));
}

BlockRows Codeword::block_rows() const {
  std::vector<std::uint8_t> row(BLOCKS_TOTAL);
  std::fill_n(row.begin(), blocks_read(), 1);
  return {row};
}

Pilots Codeword::pilots() const {
  Pilots pilots;
  for (int first = 0; first < count_of(header_positions_); first += layers()) {
    int color = 0;
    for (int bit = first; bit < first + layers(); ++bit) {
      color = color << 1 | static_cast<int>(header_.bit(bit, layers()));
    }
    const int module = header_positions_[first];
    pilots.push_back(
        {{module / llr_->size(), module % llr_->size()}, codebook_color(layers(), color)});
  }
  return pilots;
}

void Codeword::restart(SharedStack llr) {
  llr_ = std::move(llr);
  beliefs_.reset();
  deviations_ = std::max(deviations_,
                         dense::read_header(llr_->flat(), header_positions_, layers()).deviations);
}

void Codeword::correct(bool erasures) {
  if (complete() || erasures || header_.format != FORMAT) return;
  Beliefs& beliefs = beliefs_ ? *beliefs_ : beliefs_.emplace(code());
  beliefs.observe(evidence(code_positions()));
  float broken = INFINITE;
  for (int pass = 0; pass < MOST_PASSES; ++pass) {
    const float before = std::exchange(broken, static_cast<float>(beliefs.iterate()));
    if (broken <= FEW_BROKEN) body_ = dense::checked_body(beliefs.data());
    if (complete() || broken > (1 - LEAST_MENDING) * before) break;
  }
  broken_share_ = broken / static_cast<float>(code().length - code().data_bits());
}

Stack Codeword::prior() const {
  const Bytes dark = qr::patterns_with(blueprint_->layout(), constants::dense::placement::MARK);
  Stack prior(layers(), llr_->size());
  for (int layer = 0; layer < layers(); ++layer) {
    std::ranges::transform(dark.flat(), prior.plane(layer).begin(),
                           [](std::uint8_t is_dark) { return is_dark ? KNOWN : -KNOWN; });
  }
  for (int i = 0; i < count_of(header_positions_); ++i) {
    prior[header_positions_[i]] = header_.bit(i, layers()) ? KNOWN : -KNOWN;
  }
  for (const int position : withheld_positions()) prior[position] = 0;
  const std::vector<int>& positions = code_positions();
  const std::vector<float> checks =
      beliefs_ ? beliefs_->extrinsic() : std::vector<float>(positions.size());
  for (int i = 0; i < count_of(positions); ++i) prior[positions[i]] = checks[i];
  return prior;
}

Checked<Share> Codeword::share(const Observation& /*observation*/) const {
  return dense::unpack(body_ ? DataView(*body_) : DataView());
}

Shortfall Codeword::shortfall() const {
  if (!header_confirmed()) return {"format", "the dense symbol's header is unreadable"};
  if (header_.format > FORMAT) {
    return {"format", "it is a dense symbol of a newer format, " + std::to_string(header_.format),
            Advice{"unknown", "update this app"}};
  }
  return {"blocks", "about " + std::to_string(blocks_read()) +
                        "% of what this dense symbol needs is legible"};
}

bool Codeword::same_symbol(const Stack& first, const Stack& second) const {
  std::vector<float> products = centered(first, code_positions());
  const std::vector<float> other = centered(second, code_positions());
  for (int i = 0; i < count_of(products); ++i) products[i] *= other[i];
  return sum(products) > CHANCE_DEVIATIONS * std::sqrt(dot(products, products));
}

std::span<const int> Codeword::withheld_positions() const {
  const int most = llr_->area() / MODULES_PER_WITHHELD * layers();
  return std::span(header_positions_).first(std::min(most, count_of(header_positions_)));
}

dense::LdpcCode Codeword::code() const {
  return {dense::code_length(blueprint_->layout(), layers()), header_.percent};
}

std::vector<float> Codeword::evidence(std::span<const int> positions) const {
  std::vector<float> values(positions.size());
  for (int i = 0; i < count_of(values); ++i) values[i] = (*llr_)[positions[i]];
  for (float& value : values) value = TRUST * clamped(value, -SUREST, SUREST);
  return values;
}

}  // namespace hiq
