// A dense symbol's error correction: one LDPC codeword across all its layers.

#pragma once

#include <optional>
#include <vector>

#include "scan/reading/beliefs.hpp"
#include "scan/reading/correction.hpp"
#include "symbol/dense/header.hpp"

namespace hiq {

/// It is complete once the message's check holds.
class Codeword final : public ErrorCorrection {
 public:
  Codeword(SharedBlueprint blueprint, SharedStack llr);

  bool header_likely() const;

  int rate_percent() const override { return header_.percent; }
  bool complete() const override { return body_.has_value(); }
  /// Hundredths of the information that decoding needs, as measured on the header's bits.
  int blocks_read() const override;
  BlockRows block_rows() const override;
  bool nearly_read() const override;
  float format_score(int layer) const override;
  int distinct_layers() const override { return 0; }
  bool header_confirmed() const override;
  bool checks_payload() const override { return true; }
  bool has_pilots() const override { return header_likely(); }
  bool keeps_feedback() const override { return false; }
  Pilots pilots() const override;
  /// Only a header in the transposed grid could say so.
  bool may_be_mirrored(const Stack& /*transposed*/) const override { return false; }

  void observe(SharedStack llr) override { llr_ = std::move(llr); }
  void restart(SharedStack llr) override;
  /// Runs belief propagation. A retry with erasures is skipped: soft bits say as much.
  void correct(bool erasures) override;
  /// The share of the checks that are broken.
  float error_load() const override { return broken_share_; }
  /// What the patterns, the header and the checks say.
  Stack prior() const override;
  Checked<Share> share(const Observation& observation) const override;
  Shortfall shortfall() const override;

  bool same_symbol(const Stack& first, const Stack& second) const override;
  // A codeword decodes whole or not at all, so it has no blocks to give or to take.
  std::span<const Layer> decoded() const override { return {}; }
  void adopt(std::span<const Layer> /*source*/) override {}
  void retire() override { beliefs_.reset(); }

 private:
  int layers() const { return llr_->depth(); }
  dense::LdpcCode code() const;
  /// The header's bits that feedback is not told, which makes them a fair sample.
  std::span<const int> withheld_positions() const;
  const std::vector<int>& code_positions() const { return blueprint_->code_positions(layers()); }
  /// The soft bits, as far as they are trusted.
  std::vector<float> evidence(std::span<const int> positions) const;

  SharedBlueprint blueprint_;
  SharedStack llr_;
  std::vector<int> header_positions_;
  dense::Header header_{};
  float deviations_ = 0;
  std::optional<Beliefs> beliefs_;
  float broken_share_ = 0.5F;
  std::optional<Data> body_;
};

}  // namespace hiq
