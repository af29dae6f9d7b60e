// What the decoder asks of a symbol's error correction, whichever kind it has.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "refusal.hpp"
#include "scan/geometry/sampling.hpp"
#include "scan/reading/layer.hpp"
#include "scan/result.hpp"
#include "symbol/container.hpp"
#include "symbol/grid.hpp"

namespace hiq {

/// What was seen of a symbol: its upright grid, the classifier's input, and the soft bits.
struct Observation {
  ModuleGrid grid;
  ModuleGrid seen;
  SharedStack llr;
};

/// Why a symbol is not decoded. There is `advice` only if a better image would not help.
struct Shortfall {
  const char* stage;
  std::string reason;
  std::optional<Advice> advice = std::nullopt;
};

/// Reed-Solomon `Blocks` or an LDPC `Codeword`. Soft bits are positive for dark.
///
/// A codeword has no blocks, so it counts hundredths of the information that it needs as blocks.
class ErrorCorrection {
 public:
  ErrorCorrection() = default;
  ErrorCorrection(const ErrorCorrection&) = delete;
  ErrorCorrection& operator=(const ErrorCorrection&) = delete;
  virtual ~ErrorCorrection() = default;

  /// The rate in a dense symbol's header; 0 for a standard symbol.
  virtual int rate_percent() const = 0;
  /// Whether all the data is decoded.
  virtual bool complete() const = 0;
  virtual int blocks_read() const = 0;
  virtual BlockRows block_rows() const = 0;
  /// Whether so little is missing that any other soft bits are worth a try.
  virtual bool nearly_read() const = 0;
  /// How well a layer's format is borne out: about 0.4 by chance, and 1 at best.
  virtual float format_score(int layer) const = 0;
  /// How many layers have decoded blocks that differ from the other layers'.
  virtual int distinct_layers() const = 0;
  /// Whether a header has proved the layer count. Only dense symbols have one.
  virtual bool header_confirmed() const = 0;
  /// Whether one check covers the whole payload, so that a mix of two symbols cannot pass.
  virtual bool checks_payload() const = 0;
  /// Whether `pilots` can be trusted enough to sample the grid again at once.
  virtual bool has_pilots() const = 0;
  /// Whether feedback on a new grid should start from the old grid's soft bits.
  virtual bool keeps_feedback() const = 0;
  /// Modules whose colors are known before any data is, and which show every ink.
  virtual Pilots pilots() const = 0;
  /// Whether the format reads about as well from the `transposed` soft bits.
  virtual bool may_be_mirrored(const Stack& transposed) const = 0;

  /// Takes better soft bits of the same samples.
  virtual void observe(SharedStack llr) = 0;
  /// Takes the soft bits of new samples, and keeps only what is proved.
  virtual void restart(SharedStack llr) = 0;
  /// Decodes what the soft bits allow.
  virtual void correct(bool erasures) = 0;
  /// How far decoding is from its next success. It falls as the soft bits improve.
  virtual float error_load() const = 0;
  /// What the patterns and the code say of each bit, as soft bits for the feedback step.
  virtual Stack prior() const = 0;
  /// What a complete symbol holds.
  virtual Checked<Share> share(const Observation& observation) const = 0;
  /// What an incomplete symbol lacks.
  virtual Shortfall shortfall() const = 0;

  /// Whether two frames' soft bits agree too well to be of unrelated symbols.
  virtual bool same_symbol(const Stack& first, const Stack& second) const = 0;
  /// A source for `adopt`: the blocks read so far.
  virtual std::span<const Layer> decoded() const = 0;
  /// Takes those of a source's blocks that this frame proves to be its own.
  virtual void adopt(std::span<const Layer> source) = 0;
  /// Frees what only further rounds would need. A scan keeps many frames.
  virtual void retire() = 0;
};

}  // namespace hiq
