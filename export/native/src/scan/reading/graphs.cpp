#include "scan/reading/graphs.hpp"

#include <algorithm>
#include <cmath>

#include "generated/reading.hpp"
#include "numeric/scalars.hpp"

namespace hiq {
namespace {

using constants::reading::classifier::LARGEST_LLR;

// Far beyond what feedback gives. It only keeps a faulty graph's infinities out of the sums.
constexpr float LARGEST_EXTRINSIC = 1000;

std::string name_of(const hiq_graph_call& call) {
  return std::string(hiq_graph_name(call.kind)) + "-" + std::to_string(call.layers);
}

}  // namespace

Stack Graphs::classify(hiq_graph_kind kind, int layers, const ModuleGrid& grid) {
  Stack llr(layers, grid.size());
  hiq_graph_call call{};
  call.kind = kind;
  call.layers = layers;
  call.size = grid.size();
  call.samples = grid.samples().flat().data();
  call.white = grid.white().data();
  call.soft_bits = llr.flat().data();
  run(call);
  check(call, llr.flat(), LARGEST_LLR);
  return llr;
}

Step Graphs::feed_back(const Stack& samples, const Stack& llr, const Stack& prior) {
  Step step{Stack(llr.depth(), llr.size()), Stack(1, llr.size())};
  hiq_graph_call call{};
  call.kind = HIQ_FEEDBACK;
  call.layers = llr.depth();
  call.size = llr.size();
  call.samples = samples.flat().data();
  call.llr = llr.flat().data();
  call.prior = prior.flat().data();
  call.soft_bits = step.extrinsic.flat().data();
  call.visibility = step.visibility.flat().data();
  run(call);
  check(call, step.extrinsic.flat(), LARGEST_EXTRINSIC);
  check(call, step.visibility.flat(), 1);
  return step;
}

void Graphs::run(const hiq_graph_call& call) {
  hiq_error error{};
  if (fault_ || run_graph_(context_, &call, &error)) return;
  error.message[sizeof error.message - 1] = '\0';
  const std::string cause = error.message;
  fault_ = "the graph " + name_of(call) + " failed" + (cause.empty() ? "" : ": " + cause);
}

void Graphs::check(const hiq_graph_call& call, std::span<float> output, float largest) {
  int not_numbers = 0;
  for (float& value : output) {
    not_numbers += static_cast<int>(std::isnan(value));
    value = clamped(value, -largest, largest);
  }
  if (not_numbers > 0 && !fault_) fault_ = "the graph " + name_of(call) + " gave NaN";
  if (fault_) std::ranges::fill(output, 0.F);
}

}  // namespace hiq
