// Reads photos, and runs of frames none of which need be good enough alone.

#pragma once

#include <vector>

#include "qr/text.hpp"
#include "scan/frames/history.hpp"
#include "scan/geometry/locate.hpp"
#include "scan/result.hpp"

namespace hiq {

/// After each call, `graphs().fault()` says whether its result counts.
class Reader {
 public:
  Reader(Graphs graphs, qr::TextSettings text)
      : graphs_(std::move(graphs)), text_(std::move(text)) {}
  // Its history refers to its graphs.
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader() = default;

  Graphs& graphs() { return graphs_; }

  Result decode(Image image);
  Result scan(Image frame);
  /// Forgets the frames and the parts of a scan.
  void reset();
  Result join(std::vector<Part> parts) const;

 private:
  Graphs graphs_;
  qr::TextSettings text_;
  Blueprints blueprints_;
  History history_;
  int frames_ = 0;
  std::vector<Sighting> sightings_;  // from the last frame that showed a symbol
  std::vector<Part> parts_;
};

}  // namespace hiq
