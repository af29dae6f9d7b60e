// Joins the parts of payloads that are spread over several symbols.
//
// Parts belong together if they agree on their count and on the checks of the whole payload. Other
// generators' parts have only a parity byte, so two payloads can agree by chance. They then show
// two different parts of one number, and neither is joined: no check could tell which goes where.

#pragma once

#include <optional>
#include <span>

#include "qr/text.hpp"
#include "scan/result.hpp"

namespace hiq {

/// Adds each payload that the parts make to the codes, and leaves one of each other part.
void assemble(Result& result, const qr::TextSettings& text);

/// Why the parts that `assemble` left make no payload; nothing if there are none.
std::optional<Failure> why_unjoined(std::span<const Part> left);

}  // namespace hiq
