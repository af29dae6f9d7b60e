// Fuzzes a dense symbol's message, before its check and after it.

#include "symbol/dense/message.hpp"

#include "input.hpp"
#include "qr/text.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  // No fuzzer finds a 64-bit check, so a message that passes shows a fault in the check.
  require(!hiq::dense::checked_body({data, size}));
  auto share = hiq::dense::unpack({data, size});
  if (!share) return 0;
  require(share->payload().size() < size);
  require(share->position < share->series.value_or(hiq::Series{1, 0, {}, {}}).parts);
  const auto text = hiq::qr::text_of(share->segments, {});
  require(!text || text->size() <= share->payload().size());
  return 0;
}
