// Scans, parts and null arguments.

#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <algorithm>

#include "fixtures.hpp"

TEST_CASE("a scan keeps its parts through a photo, until it is reset") {
  const Reader reader = reader_of();
  const std::vector<Picture> parts = pictures_in("parts.ppm");
  REQUIRE(parts.size() == 2);
  const Result first = read(reader, parts[1].frame(), hiq_scan);
  REQUIRE(first->part_count == 1);
  CHECK(first->parts->number == 2);
  CHECK(std::string(first->failure->cause) == "parts");
  CHECK(read(reader, parts[0].frame())->code_count == 0);
  CHECK(has_the_payload(read(reader, parts[0].frame(), hiq_scan)));

  read(reader, parts[1].frame(), hiq_scan);
  hiq_reset(reader.get());
  const Result fresh = read(reader, parts[0].frame(), hiq_scan);
  CHECK(fresh->code_count == 0);
  CHECK(fresh->progress.frames == 1);
}

TEST_CASE("progress has a row of blocks for each layer, or one of hundredths") {
  const Reader reader = reader_of();
  const Result standard = read(reader, pictures_in("parts.ppm")[0].frame(), hiq_scan);
  CHECK(standard->progress.rows == 3);
  CHECK(standard->progress.blocks_total == 3 * standard->progress.row_sizes[0]);
  CHECK(standard->progress.blocks_read == standard->progress.blocks_total);
  const Result dense = read(reader, pictures_in("dense.ppm")[0].frame(), hiq_scan);
  CHECK(dense->progress.frames == 2);
  REQUIRE(dense->progress.blocks_total == 100);
  CHECK(std::count(dense->progress.blocks, dense->progress.blocks + 100, 1) == 100);
}

TEST_CASE("parts of several photos are joined, but not if one was changed") {
  const Reader reader = reader_of();
  std::vector<Result> results;
  std::vector<hiq_part> parts;
  for (const Picture& picture : pictures_in("parts.ppm")) {
    parts.push_back(*results.emplace_back(read(reader, picture.frame()))->parts);
  }
  hiq_error error{};
  const auto join = [&] {
    hiq_result* result = nullptr;
    hiq_join(reader.get(), parts.data(), parts.size(), &result, &error);
    return Result(result, hiq_result_free);
  };
  CHECK(has_the_payload(join()));
  std::swap(parts[0].number, parts[1].number);
  CHECK(std::string(join()->failure->cause) == "mixed");
  parts[0].number = 3;
  CHECK(join() == nullptr);
  CHECK(std::string(error.message) == "there is no part 3 of 2");
}

TEST_CASE("null arguments are errors") {
  const Reader reader = reader_of();
  const hiq_frame frame{};
  const hiq_host host{};
  hiq_reader* created = nullptr;
  hiq_result* result = nullptr;
  CHECK(hiq_reader_create(nullptr, &created, nullptr) == HIQ_BAD_ARGUMENT);
  CHECK(hiq_reader_create(&host, &created, nullptr) == HIQ_BAD_ARGUMENT);
  CHECK(hiq_decode(nullptr, &frame, &result, nullptr) == HIQ_BAD_ARGUMENT);
  CHECK(hiq_decode(reader.get(), nullptr, &result, nullptr) == HIQ_BAD_ARGUMENT);
  CHECK(hiq_scan(reader.get(), &frame, nullptr, nullptr) == HIQ_BAD_ARGUMENT);
  CHECK(hiq_join(reader.get(), nullptr, 1, &result, nullptr) == HIQ_BAD_ARGUMENT);
  CHECK(hiq_onnxruntime_load_folder(nullptr, path_of("onnx.graphs").c_str(), nullptr) ==
        HIQ_BAD_ARGUMENT);
  hiq_reset(nullptr);
  hiq_reader_free(nullptr);
  hiq_result_free(nullptr);
}
