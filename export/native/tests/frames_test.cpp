// Frames in every layout, and faulty descriptions of them.

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <cstddef>

#include "fixtures.hpp"

namespace {

constexpr int PADDING = 13;

/// A picture in YUV, with padded rows. Its buffers end with their last sample.
class YuvPicture {
 public:
  enum class Order { i420, nv12, nv21 };

  YuvPicture(const Picture& picture, Order order, hiq_yuv_range range, hiq_yuv_matrix matrix) {
    const int columns = (picture.width + 1) / 2;
    const int rows = (picture.height + 1) / 2;
    const int step = order == Order::i420 ? 1 : 2;
    const int stride = columns * step + PADDING;
    const std::size_t size = (rows - 1) * stride + (columns - 1) * step + 1;
    const std::size_t apart = order == Order::i420 ? size : 1;
    const std::size_t u = order == Order::nv21 ? apart : 0;
    const std::size_t v = apart - u;
    luma_.resize((picture.width + PADDING) * picture.height - PADDING);
    chroma_.resize(size + apart);

    // The coefficients of ITU-R BT.601 and BT.709.
    const auto [kr, kb] =
        matrix == HIQ_BT_601 ? std::array{0.299, 0.114} : std::array{0.2126, 0.0722};
    const auto [black, luma_span, chroma_span] =
        range == HIQ_FULL_RANGE ? std::array{0, 255, 254} : std::array{16, 219, 224};
    for (int y = 0; y < picture.height; ++y) {
      for (int x = 0; x < picture.width; ++x) {
        const std::uint8_t* rgb = &picture.rgb[3 * (y * picture.width + x)];
        const double luma = (kr * rgb[0] + (1 - kr - kb) * rgb[1] + kb * rgb[2]) / 255;
        luma_[y * (picture.width + PADDING) + x] = std::lround(black + luma_span * luma);
        if (x % 2 == 1 || y % 2 == 1) continue;
        const int at = y / 2 * stride + x / 2 * step;
        chroma_[u + at] = std::lround(128 + chroma_span * (rgb[2] / 255. - luma) / (2 - 2 * kb));
        chroma_[v + at] = std::lround(128 + chroma_span * (rgb[0] / 255. - luma) / (2 - 2 * kr));
      }
    }
    frame_ = {HIQ_YUV_420,
              picture.width,
              picture.height,
              {{luma_.data(), luma_.size(), picture.width + PADDING, 1},
               {&chroma_[u], size, stride, step},
               {&chroma_[v], size, stride, step}},
              range,
              matrix,
              HIQ_CHROMA_TOP_LEFT};
  }

  const hiq_frame& frame() const { return frame_; }

 private:
  Bytes luma_;
  Bytes chroma_;
  hiq_frame frame_{};
};

/// The samples that the core gives its classifier.
std::vector<float> samples_of(const hiq_frame& frame) {
  std::vector<float> samples;
  const auto note = [](void* context, const hiq_graph_call* call, hiq_error* /*error*/) {
    static_cast<std::vector<float>*>(context)->assign(call->samples,
                                                      call->samples + 3 * call->size * call->size);
    return false;
  };
  error_of(reader_of(note, &samples), frame, HIQ_BAD_GRAPH);
  return samples;
}

/// The mean distance, in levels, between the colors of two frames' modules.
float distance(const hiq_frame& first, const hiq_frame& second) {
  const std::vector<float> ours = samples_of(first);
  const std::vector<float> theirs = samples_of(second);
  REQUIRE(ours.size() == theirs.size());
  float total = 0;
  for (std::size_t i = 0; i < ours.size(); ++i) total += std::abs(ours[i] - theirs[i]);
  return 255 * total / static_cast<float>(ours.size());
}

}  // namespace

TEST_CASE("a dense symbol is read from strided YUV planes") {
  using enum YuvPicture::Order;
  const Picture picture = pictures_in("dense.ppm")[0];
  for (const auto order : {i420, nv12, nv21}) {
    const Result result =
        read(reader_of(), YuvPicture(picture, order, HIQ_VIDEO_RANGE, HIQ_BT_601).frame());
    REQUIRE(has_the_payload(result));
    CHECK(result->codes->rate_percent > 0);
  }
}

TEST_CASE("colors are nearest to the picture's with the frame's own range, matrix and siting") {
  const Picture picture = pictures_in("dense.ppm")[0];
  for (const auto range : {HIQ_FULL_RANGE, HIQ_VIDEO_RANGE}) {
    for (const auto matrix : {HIQ_BT_601, HIQ_BT_709}) {
      const YuvPicture yuv(picture, YuvPicture::Order::nv12, range, matrix);
      const float own = distance(yuv.frame(), picture.frame());
      for (const auto field : {&hiq_frame::range, &hiq_frame::matrix, &hiq_frame::siting}) {
        hiq_frame mislabelled = yuv.frame();
        mislabelled.*field = mislabelled.*field == 0 ? 1 : 0;
        CHECK(own < distance(mislabelled, picture.frame()));
      }
    }
  }
}

TEST_CASE("packed pixels give the same samples in any order") {
  const Picture picture = pictures_in("dense.ppm")[0];
  for (const auto format : {HIQ_RGBA, HIQ_BGRA}) {
    const int stride = 4 * picture.width + PADDING;
    Bytes pixels(stride * picture.height - PADDING);
    for (int i = 0; i < picture.width * picture.height; ++i) {
      std::uint8_t* pixel = &pixels[i / picture.width * stride + i % picture.width * 4];
      std::copy_n(&picture.rgb[3 * i], 3, pixel);
      if (format == HIQ_BGRA) std::swap(pixel[0], pixel[2]);
    }
    const hiq_frame frame{format,
                          picture.width,
                          picture.height,
                          {{pixels.data(), pixels.size(), stride, 0}, {}, {}},
                          0,
                          0,
                          0};
    CHECK(distance(frame, picture.frame()) == 0);
  }
}

TEST_CASE("a one-layer symbol is read in gray") {
  const Picture picture = pictures_in("gray.ppm")[0];
  const YuvPicture yuv(picture, YuvPicture::Order::i420, HIQ_FULL_RANGE, HIQ_BT_601);
  hiq_frame frame = yuv.frame();
  frame.format = HIQ_GRAY;
  frame.planes[1] = frame.planes[2] = {};
  CHECK(has_the_payload(read(reader_of(), frame)));
}

TEST_CASE("a faulty frame is refused by its cause") {
  const YuvPicture yuv(pictures_in("gray.ppm")[0], YuvPicture::Order::nv21, HIQ_FULL_RANGE,
                       HIQ_BT_601);
  const auto error_after = [&](auto change) {
    hiq_frame frame = yuv.frame();
    change(frame);
    return error_of(reader_of(), frame, HIQ_BAD_FRAME);
  };
  CHECK(error_after([](hiq_frame& f) {
          f.planes[1].data = nullptr;
        }).starts_with("the U plane has no data"));
  CHECK(error_after([](hiq_frame& f) {
          f.planes[0].row_stride = f.width - 1;
        }).starts_with("the Y plane has a row stride"));
  CHECK(error_after([](hiq_frame& f) {
          f.planes[0].row_stride = INT_MIN;
        }).starts_with("the Y plane has a row stride"));
  CHECK(error_after([](hiq_frame& f) { f.planes[0].row_stride = INT_MAX; }).find("its rows take") !=
        std::string::npos);
  CHECK(error_after([](hiq_frame& f) { --f.planes[2].size; }).find("its rows take") !=
        std::string::npos);
  CHECK(error_after([](hiq_frame& f) { f.planes[2].pixel_stride = 0; }).ends_with("not 1 or 2"));
  CHECK(error_after([](hiq_frame& f) { f.width = f.height = INT_MAX; }).ends_with("megapixels"));
  CHECK(error_after([](hiq_frame& f) { f.height = -1; }).ends_with("has no pixels"));
  CHECK(error_after([](hiq_frame& f) { f.format = 5; }) == "unknown pixel format 5");
  CHECK(error_after([](hiq_frame& f) { f.matrix = -1; }) == "unknown YUV matrix -1");
}
