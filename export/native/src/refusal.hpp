// Why decoded data is no payload. The core uses no exceptions, so this is a return value.

#pragma once

#include <string>
#include <utility>
#include <variant>

namespace hiq {

struct Refusal {
  enum class Kind {
    malformed_data,      // the data bytes are not a valid run of segments, or a valid message
    incomplete_payload,  // the layers are not one whole symbol
    missing_layers,      // the symbol has more layers than were told apart
  };

  Kind kind;
  std::string reason;
};

/// A value, or the refusal that stands in its place.
template <typename T>
class Checked {
 public:
  Checked(T value) : either_(std::move(value)) {}
  Checked(Refusal refusal) : either_(std::move(refusal)) {}

  explicit operator bool() const { return either_.index() == 0; }
  T& operator*() { return std::get<0>(either_); }
  T* operator->() { return &**this; }
  const Refusal& refusal() const { return std::get<1>(either_); }

 private:
  std::variant<T, Refusal> either_;
};

}  // namespace hiq
