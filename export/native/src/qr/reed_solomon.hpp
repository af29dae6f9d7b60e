// Reed-Solomon correction of errors and erasures.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "generated/qr.hpp"

namespace hiq::qr {

using Word = std::vector<std::uint8_t>;

/// A block as it was seen, with its syndromes, which every try at correcting it shares.
class ReceivedWord {
 public:
  ReceivedWord(Word bytes, int check_bytes);

  /// Inverts the bits of one byte that are set in `bits`.
  void flip(int byte, std::uint8_t bits);

  /// The nearest codeword. `erased` lists at most as many doubtful bytes as there are check bytes.
  ///
  /// A correction is refused unless a random word would get one as good with a chance below
  /// `max_false_accept`.
  std::optional<Word> corrected(std::span<const int> erased, double max_false_accept) const;

 private:
  void add_to_syndromes(int byte, std::uint8_t value);

  Word bytes_;
  int check_bytes_;
  std::array<std::uint8_t, constants::qr::galois::MOST_CHECK_BYTES> syndromes_{};
};

}  // namespace hiq::qr
