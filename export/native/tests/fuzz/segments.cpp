// Fuzzes the data bytes of a standard symbol's layers, as far as their text.

#include <vector>

#include "input.hpp"
#include "qr/text.hpp"
#include "symbol/container.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Input input(data, size);
  const int version = std::clamp(input.byte(), 1, 40);
  std::vector<hiq::Data> layers(1 + input.byte() % 4);
  const std::size_t each = input.rest().size() / layers.size();
  for (hiq::Data& layer : layers) {
    const hiq::DataView bytes = input.take(each);
    layer.assign(bytes.begin(), bytes.end());
  }
  auto contents = hiq::contents_of(layers, version);
  if (!contents) return 0;
  auto share = hiq::share_of(*contents);
  if (!share) return 0;
  require(share->position < share->series.value_or(hiq::Series{1, 0, {}, {}}).parts);
  // This host gives back whatever it gets, which the core must not take for UTF-8 unchecked.
  const auto echo = [](const std::string& /*codec*/, hiq::DataView bytes) {
    return std::string(bytes.begin(), bytes.end());
  };
  const auto text = hiq::qr::text_of(share->segments, {"", echo});
  require(!text || hiq::qr::decode(hiq::Data(text->begin(), text->end()), "utf-8", echo));
  return 0;
}
