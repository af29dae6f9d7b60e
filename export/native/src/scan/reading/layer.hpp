// One layer's soft bits, and the blocks decoded from them.

#pragma once

#include <array>
#include <span>
#include <vector>

#include "qr/blocks.hpp"
#include "qr/info_bits.hpp"
#include "qr/reed_solomon.hpp"
#include "qr/segments.hpp"
#include "symbol/blueprint.hpp"
#include "symbol/grid.hpp"

namespace hiq {

struct DecodedBlock {
  int index;
  qr::Word bytes;
};

/// Its format and bit order are guesses until a block decodes under them. Then it is `settled`.
class Layer {
 public:
  /// Its soft bits are plane number `plane` of `llr`.
  Layer(SharedBlueprint blueprint, SharedStack llr, int plane);

  void observe(SharedStack llr);
  /// Only for a layer that is not settled.
  void assume(qr::Format format, bool shuffled);
  void accept(std::span<const DecodedBlock> decoded);

  std::span<const float> llr() const { return llr_->plane(plane_); }
  qr::Format format() const { return format_; }
  float format_score() const { return format_score_; }
  bool shuffled() const { return shuffled_; }
  bool settled() const { return settled_; }
  const qr::BlockPlan& plan() const { return plan_; }
  const Bytes& blocks() const { return blocks_; }
  const std::vector<std::uint8_t>& known() const { return known_; }
  int blocks_read() const;
  bool complete() const { return blocks_read() == plan_.count; }
  Data data() const { return plan_.to_data(blocks_); }

  /// The module of each bit of a block.
  const std::uint16_t* positions(int block) const;
  /// A block's bytes as seen, before any correction.
  qr::Word word(int block) const;
  /// The chance that each byte of a block was seen wrong.
  std::span<const float> error_chances(int block) const;
  /// The bad bytes expected for each check byte of a block.
  float error_load(int block) const;

  /// Whether all that is known of this layer is also in `other`.
  bool repeats(const Layer& other) const;
  /// 1 on each module that is known to be dark, -1 on each known to be light, and else 0.
  Plane<std::int8_t> known_modules() const;

 private:
  Floats measure_error_chances() const;

  SharedBlueprint blueprint_;
  SharedStack llr_;
  int plane_;
  qr::Format format_;
  float format_score_ = 0;
  bool shuffled_ = false;
  bool settled_ = false;
  qr::BlockPlan plan_;
  Bytes blocks_;
  std::vector<std::uint8_t> known_;
  mutable std::array<Floats, 2> error_chances_;  // by bit order; empty until asked for
};

}  // namespace hiq
