// Errors as hiq.h reports them.

#pragma once

#include <algorithm>
#include <new>
#include <string_view>

#include "hiq.h"

namespace hiq {

/// Writes the message, if there is an `error` to take it, and returns the status.
inline hiq_status report(hiq_status status, std::string_view message, hiq_error* error) {
  if (error == nullptr) return status;
  std::size_t length = std::min(message.size(), sizeof error->message - 1);
  // A message that is too long is cut between characters, so that it stays valid UTF-8.
  while (length > 0 && length < message.size() && (message[length] & 0xC0) == 0x80) --length;
  *std::copy_n(message.begin(), length, error->message) = '\0';
  return status;
}

/// Runs `work`, which returns a status. No exception may cross the C interface.
template <typename Work>
hiq_status guarded([[maybe_unused]] hiq_error* error, Work work) {
#if defined(__cpp_exceptions)
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return report(HIQ_OUT_OF_MEMORY, "there is not enough memory", error);
  }
#else
  return work();
#endif
}

}  // namespace hiq
