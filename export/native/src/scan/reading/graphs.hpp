// The neural graphs, which the host runs.

#pragma once

#include <optional>
#include <span>
#include <string>

#include "hiq.h"
#include "symbol/grid.hpp"

namespace hiq {

/// What a round of feedback gives.
struct Step {
  Stack extrinsic;   // new soft bits, each without its own prior
  Stack visibility;  // one plane: near 0 where nothing can be seen, and elsewhere 1
};

/// Once a graph has failed, every call gives zeros, so callers need only check `fault` at the end.
class Graphs {
 public:
  Graphs(hiq_run_graph run_graph, void* context) : run_graph_(run_graph), context_(context) {}

  /// Log-likelihood ratios, positive where a layer is dark.
  Stack classify(hiq_graph_kind kind, int layers, const ModuleGrid& grid);
  Step feed_back(const Stack& samples, const Stack& llr, const Stack& prior);

  const std::optional<std::string>& fault() const { return fault_; }
  void clear_fault() { fault_.reset(); }

 private:
  void run(const hiq_graph_call& call);
  void check(const hiq_graph_call& call, std::span<float> output, float largest);

  hiq_run_graph run_graph_;
  void* context_;
  std::optional<std::string> fault_;
};

}  // namespace hiq
