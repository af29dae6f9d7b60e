#include "qr/reed_solomon.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/plane.hpp"

namespace hiq::qr {
namespace {

using namespace constants::qr::galois;

constexpr int ORDER = count_of(EXP);

/// The lowest degree comes first.
using Polynomial = std::array<std::uint8_t, MOST_CHECK_BYTES + 1>;

/// Two periods of `EXP`, so that a sum of two logarithms needs no remainder.
constexpr auto POWERS = [] {
  std::array<std::uint8_t, ORDER + ORDER> powers{};
  for (int i = 0; i < count_of(powers); ++i) powers[i] = EXP[i % ORDER];
  return powers;
}();

/// The logarithm of 2 to the power of row times column.
constexpr auto PRODUCT_LOGS = [] {
  std::array<std::array<std::uint8_t, MOST_CHECK_BYTES>, LONGEST_BLOCK> logs{};
  for (int row = 0; row < LONGEST_BLOCK; ++row) {
    for (int column = 0; column < MOST_CHECK_BYTES; ++column) {
      logs[row][column] = static_cast<std::uint8_t>(row * column % ORDER);
    }
  }
  return logs;
}();

std::uint8_t multiply(std::uint8_t a, std::uint8_t b) {
  return a && b ? POWERS[LOG[a] + LOG[b]] : 0;
}
std::uint8_t divide(std::uint8_t a, std::uint8_t b) {
  return a ? POWERS[LOG[a] + ORDER - LOG[b]] : 0;
}

/// The terms of a product below the degree `terms`.
Polynomial product(const Polynomial& first, std::span<const std::uint8_t> second, int terms) {
  Polynomial result{};
  for (int i = 0; i < terms; ++i) {
    if (first[i] == 0) continue;
    for (int j = 0; i + j < terms; ++j) result[i + j] ^= multiply(first[i], second[j]);
  }
  return result;
}

/// Every `stride`th term from `first` up to `last`, at 2 to the power of minus `place`.
std::uint8_t at_inverse_power(const Polynomial& terms, int place, int first, int last, int stride) {
  std::uint8_t value = 0;
  for (int i = first; i <= last; i += stride) {
    if (terms[i] != 0) value ^= POWERS[LOG[terms[i]] + ORDER - PRODUCT_LOGS[place][i]];
  }
  return value;
}

/// The shortest locator polynomial that generates `syndromes`, and its degree.
std::pair<Polynomial, int> berlekamp_massey(std::span<const std::uint8_t> syndromes) {
  Polynomial locator{1};
  Polynomial earlier{1};
  std::uint8_t earlier_discrepancy = 1;
  int degree = 0;
  for (int step = 0, shift = 1; step < count_of(syndromes); ++step, ++shift) {
    std::uint8_t discrepancy = 0;
    for (int i = 0; i <= degree; ++i) discrepancy ^= multiply(locator[i], syndromes[step - i]);
    if (discrepancy == 0) continue;
    const Polynomial before = locator;
    const std::uint8_t factor = divide(discrepancy, earlier_discrepancy);
    for (int i = shift; i <= step + 1 - degree; ++i)
      locator[i] ^= multiply(factor, earlier[i - shift]);
    if (2 * degree <= step) {
      degree = step + 1 - degree;
      earlier = before;
      earlier_discrepancy = discrepancy;
      shift = 0;
    }
  }
  return {locator, degree};
}

/// The chance that a random word lies within `errors` of a codeword, outside its erasures.
double false_accept_chance(int width, int check_bytes, int erasures, int errors) {
  double sphere = 1;
  double shell = 1;
  for (int count = 1; count <= errors; ++count) {
    shell *= 255.0 * (width - erasures - count + 1) / count;
    sphere += shell;
  }
  return std::ldexp(sphere, -8 * (check_bytes - erasures));
}

}  // namespace

ReceivedWord::ReceivedWord(Word bytes, int check_bytes)
    : bytes_(std::move(bytes)), check_bytes_(check_bytes) {
  for (int byte = 0; byte < count_of(bytes_); ++byte) add_to_syndromes(byte, bytes_[byte]);
}

void ReceivedWord::flip(int byte, std::uint8_t bits) {
  bytes_[byte] ^= bits;
  add_to_syndromes(byte, bits);
}

void ReceivedWord::add_to_syndromes(int byte, std::uint8_t value) {
  if (value == 0) return;
  const std::uint8_t* multiples = &POWERS[LOG[value]];
  const auto& logs = PRODUCT_LOGS[count_of(bytes_) - 1 - byte];
  for (int i = 0, count = check_bytes_; i < count; ++i) syndromes_[i] ^= multiples[logs[i]];
}

std::optional<Word> ReceivedWord::corrected(std::span<const int> erased,
                                            double max_false_accept) const {
  const int width = count_of(bytes_);
  const int erasures = count_of(erased);
  std::vector<int> places;  // of the bad bytes, as powers of x
  Polynomial erasure_locator{1};
  for (const int byte : erased) {
    places.push_back(width - 1 - byte);
    for (int i = count_of(places); i > 0; --i) {
      erasure_locator[i] ^= multiply(EXP[places.back()], erasure_locator[i - 1]);
    }
  }
  // These syndromes see only the errors, so that most failures show before any root is sought.
  const Polynomial unerased = product(erasure_locator, syndromes_, check_bytes_);
  const auto [error_locator, errors] =
      berlekamp_massey(std::span(unerased).subspan(erasures, check_bytes_ - erasures));
  if (2 * errors + erasures > check_bytes_ ||
      false_accept_chance(width, check_bytes_, erasures, errors) >= max_false_accept) {
    return std::nullopt;
  }
  for (int place = 0; errors > 0 && place < width; ++place) {
    if (at_inverse_power(error_locator, place, 0, errors, 1) == 0) places.push_back(place);
  }
  const int degree = erasures + errors;
  if (count_of(places) != degree) return std::nullopt;

  // Forney's formula. The locator's odd terms are x times its derivative.
  const Polynomial locator = product(error_locator, erasure_locator, degree + 1);
  const Polynomial evaluator = product(locator, syndromes_, degree);
  ReceivedWord mended = *this;
  for (const int place : places) {
    const std::uint8_t slope = at_inverse_power(locator, place, 1, degree, 2);
    if (slope == 0) return std::nullopt;
    mended.flip(width - 1 - place, divide(at_inverse_power(evaluator, place, 0, degree, 1), slope));
  }
  if (mended.syndromes_ != decltype(syndromes_){}) return std::nullopt;
  return std::move(mended.bytes_);
}

}  // namespace hiq::qr
