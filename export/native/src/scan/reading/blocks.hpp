// A standard symbol's error correction: the Reed-Solomon blocks of all its layers.

#pragma once

#include <vector>

#include "scan/reading/correction.hpp"

namespace hiq {

/// It keeps each block that has decoded.
class Blocks final : public ErrorCorrection {
 public:
  Blocks(SharedBlueprint blueprint, const SharedStack& llr);

  int rate_percent() const override { return 0; }
  bool complete() const override;
  int blocks_read() const override;
  BlockRows block_rows() const override;
  bool nearly_read() const override;
  float format_score(int layer) const override;
  int distinct_layers() const override;
  bool header_confirmed() const override { return false; }
  bool checks_payload() const override { return false; }
  bool has_pilots() const override { return false; }
  bool keeps_feedback() const override { return true; }
  /// There are none, since the patterns show only where black ink lies.
  Pilots pilots() const override { return {}; }
  bool may_be_mirrored(const Stack& transposed) const override;

  void observe(SharedStack llr) override;
  /// A block that has decoded is right, whatever is seen later.
  void restart(SharedStack llr) override { observe(llr); }
  void correct(bool erasures) override;
  /// The bad bytes expected for each check byte, in the worst layer's easiest block.
  float error_load() const override;
  Stack prior() const override;
  Checked<Share> share(const Observation& observation) const override;
  Shortfall shortfall() const override;

  bool same_symbol(const Stack& first, const Stack& second) const override;
  std::span<const Layer> decoded() const override { return layers_; }
  void adopt(std::span<const Layer> source) override;
  void retire() override {}

 private:
  int blocks_total() const;

  SharedBlueprint blueprint_;
  std::vector<Layer> layers_;
  std::vector<int> lightened_;  // the patterns' bits that their coloring, if any, makes light
};

}  // namespace hiq
