// The module grid: one RGB sample for each module of one capture.

#pragma once

#include <memory>

#include "numeric/plane.hpp"
#include "symbol/colors.hpp"

namespace hiq {

/// Samples and soft bits never change once they are made, so hypotheses share them.
using SharedStack = std::shared_ptr<const Stack>;

inline SharedStack shared(Stack stack) { return std::make_shared<const Stack>(std::move(stack)); }

/// Three planes in 0..1, gamma-encoded as the camera gave them. A copy is cheap.
class ModuleGrid {
 public:
  explicit ModuleGrid(Stack samples);

  const Stack& samples() const { return *samples_; }
  int size() const { return samples_->size(); }
  int version() const { return qr::version_of_size(size()); }

  /// The paper's color, from the modules in and around the finders that are always white.
  const Color& white() const { return white_; }

 private:
  SharedStack samples_;
  Color white_{};
};

}  // namespace hiq
