#include "scan/reading/beliefs.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "generated/reading.hpp"
#include "numeric/scalars.hpp"

namespace hiq {
namespace {

using namespace constants::reading::beliefs;

constexpr int ROWS = dense::LdpcCode::ROWS;
// A smaller product counts as 0. Subnormal numbers are very slow on some processors.
constexpr float LEAST_PRODUCT = 1e-20F;

/// Takes the old messages out of the bits, and leaves the tanh of the rest in their place.
void withdraw(float* __restrict totals, float* __restrict messages, float* __restrict products,
              int count) {
  for (int i = 0; i < count; ++i) {
    totals[i] -= messages[i];
    const float soft = quick_tanh(totals[i]);
    messages[i] = std::abs(soft) < FAINTEST ? FAINTEST : soft;
    const float product = products[i] * messages[i];
    products[i] = std::abs(product) < LEAST_PRODUCT ? 0 : product;
  }
}

/// Turns each tanh into the message of all the check's other bits, and adds that to its own bit.
void send(float* __restrict totals, float* __restrict messages, const float* __restrict products,
          int* __restrict parities, int count) {
  for (int i = 0; i < count; ++i) {
    messages[i] = quick_log((messages[i] + products[i]) / (messages[i] - products[i])) / 2;
    totals[i] += messages[i];
    parities[i] ^= totals[i] < 0 ? 1 : 0;
  }
}

}  // namespace

Beliefs::Beliefs(dense::LdpcCode code)
    : code_(code),
      edges_(code.rows()),
      evidence_(code.period(), code.groups() + ROWS),
      totals_(evidence_) {
  const int groups = code.groups();
  for (int row = 0; row < ROWS; ++row) {
    edges_[row].push_back(row == 0 ? dense::Edge{groups + ROWS - 1, 1}
                                   : dense::Edge{groups + row - 1, 0});
    edges_[row].push_back({groups + row, 0});
    messages_[row] = Floats(code.period(), count_of(edges_[row]));
  }
  std::fill(totals_.row(0) + code.data_bits(), totals_.row(groups),
            ZERO);  // the last group is short
}

template <typename Work>
void Beliefs::for_each_bit(Work work) const {
  const int data_bits = code_.data_bits();
  const int period = code_.period();
  const int first_parity = code_.groups() * period;
  for (int bit = 0; bit < data_bits; ++bit) work(bit, bit);
  for (int column = 0; column < period; ++column) {
    for (int row = 0; row < ROWS; ++row) {
      work(data_bits + column * ROWS + row, first_parity + row * period + column);
    }
  }
}

void Beliefs::observe(std::span<const float> llr) {
  for_each_bit([&](int bit, int slot) {
    const float evidence = -llr[bit] / 2;
    totals_[slot] += evidence - std::exchange(evidence_[slot], evidence);
  });
}

int Beliefs::iterate() {
  // The first check has no parity bit before it. Its edge wraps to the last, so that one steps
  // aside.
  float& last = totals_[totals_.count() - 1];
  const float kept = std::exchange(last, ZERO);
  int broken = update_row(0);
  last = kept;
  for (int row = 1; row < ROWS; ++row) broken += update_row(row);
  return broken;
}

int Beliefs::update_row(int row) {
  const int period = code_.period();
  std::vector<float> products(period, 1);
  std::vector<int> parities(period);
  const auto for_each_run = [&](auto work) {
    for (int i = 0; i < count_of(edges_[row]); ++i) {
      const auto [group, shift] = edges_[row][i];
      work(totals_.row(group) + period - shift, messages_[row].row(i), 0, shift);
      work(totals_.row(group), messages_[row].row(i) + shift, shift, period - shift);
    }
  };
  for_each_run([&](float* totals, float* messages, int column, int count) {
    withdraw(totals, messages, products.data() + column, count);
  });
  for (float& product : products) product *= SUREST;
  for_each_run([&](float* totals, float* messages, int column, int count) {
    send(totals, messages, products.data() + column, parities.data() + column, count);
  });
  return static_cast<int>(std::ranges::count(parities, 1));
}

std::vector<float> Beliefs::extrinsic() const {
  std::vector<float> llr(code_.length);
  for_each_bit([&](int bit, int slot) { llr[bit] = 2 * (evidence_[slot] - totals_[slot]); });
  return llr;
}

Data Beliefs::data() const {
  Data bytes(code_.data_bytes());
  for (int byte = 0; byte < count_of(bytes); ++byte) {
    int value = 0;
    for (int bit = 8 * byte; bit < 8 * byte + 8; ++bit)
      value = value << 1 | (totals_[bit] < 0 ? 1 : 0);
    bytes[byte] = static_cast<std::uint8_t>(value);
  }
  return bytes;
}

}  // namespace hiq
