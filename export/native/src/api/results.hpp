// Results and parts, to and from the structures of hiq.h.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hiq.h"
#include "scan/result.hpp"

namespace hiq {

/// A `hiq_result` that owns all that it points to.
class OwnedResult : public hiq_result {
 public:
  explicit OwnedResult(Result result);
  OwnedResult(const OwnedResult&) = delete;
  OwnedResult& operator=(const OwnedResult&) = delete;
  ~OwnedResult() = default;

 private:
  Result result_;
  std::vector<hiq_code> codes_;
  std::vector<hiq_part> parts_;
  std::vector<std::vector<hiq_segment>> segments_;
  hiq_failure failure_{};
  std::vector<std::uint8_t> blocks_;
};

/// What is wrong with a caller's part, if anything.
std::optional<std::string> fault_in(const hiq_part& part);

/// A copy of a part that has no fault.
Part copy_of(const hiq_part& part);

}  // namespace hiq
