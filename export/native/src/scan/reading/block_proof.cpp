#include "scan/reading/block_proof.hpp"

#include <vector>

#include "generated/reading.hpp"

namespace hiq {

void adopt_proven(Layer& layer, const Layer& source) {
  if (layer.complete() || !source.settled()) return;
  const qr::Format own_format = layer.format();
  const bool own_order = layer.shuffled();
  if (own_format != source.format() || own_order != source.shuffled()) {
    if (layer.settled()) return;
    layer.assume(source.format(), source.shuffled());
  }
  const qr::BlockPlan plan = layer.plan();
  std::vector<DecodedBlock> proven;
  for (int block = 0; block < plan.count; ++block) {
    if (!source.known()[block] || layer.known()[block]) continue;
    const qr::Word seen = layer.word(block);
    const std::uint8_t* bytes = source.blocks().row(block);
    int matches = 0;
    for (int byte = plan.width - plan.check_bytes; byte < plan.width; ++byte) {
      matches += static_cast<int>(seen[byte] == bytes[byte]);
    }
    if (matches >= constants::reading::block_proof::MATCHES_NEEDED[plan.check_bytes]) {
      proven.push_back({block, qr::Word(bytes, bytes + plan.width)});
    }
  }
  layer.accept(proven);
  if (!layer.settled()) layer.assume(own_format, own_order);
}

}  // namespace hiq
