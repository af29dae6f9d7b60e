// What the decoder returns. hiq.h says what each field means.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "numeric/points.hpp"
#include "symbol/container.hpp"

namespace hiq {

struct Code {
  Data payload;
  std::optional<std::string> text;
  int version = 0;
  int layers = 0;
  int rate_percent = 0;
  Quad corners{};
  bool doubtful = false;
};

/// One of several symbols that hold a payload between them.
struct Part {
  Code symbol;
  std::vector<qr::Segment> segments;
  Series series;
  int number;
};

struct Advice {
  const char* cause;
  const char* text;
};

struct Failure {
  const char* stage;
  std::string reason;
  Advice advice;
  std::optional<Quad> corners = std::nullopt;
};

/// For each layer, 1 for each block that is read, and 0 for the others.
using BlockRows = std::vector<std::vector<std::uint8_t>>;

struct Result {
  std::vector<Code> codes;
  std::vector<Part> parts;
  std::optional<Failure> failure;
  bool cut_short = false;
  int frames = 0;
  BlockRows blocks;
};

}  // namespace hiq
