// hiq-probe: gives the Python tests and benchmarks what hiq-read does not show, as lines of JSON.
//
//   hiq-probe correct      takes lines of: a word in hex, its check bytes, any erased bytes
//   hiq-probe segments     takes lines of: data in hex, the version
//   hiq-probe scan FILE... scans each file afresh, and lists the payloads of each of its frames

#include <cstdio>
#include <iostream>
#include <iterator>
#include <sstream>
#include <string>
#include <vector>

#include "generated/qr.hpp"
#include "hiq_onnxruntime.h"
#include "qr/reed_solomon.hpp"
#include "qr/text.hpp"
#include "symbol/container.hpp"

extern "C" {
#include "frames.h"
#include "json.h"
#include "legacy_text.h"
}

namespace {

hiq::Data read_hex(std::istream& words) {
  std::string hex;
  words >> hex;
  hiq::Data bytes;
  for (std::size_t i = 0; i < hex.size(); i += 2)
    bytes.push_back(std::stoi(hex.substr(i, 2), nullptr, 16));
  return bytes;
}

void print_bytes(hiq::DataView bytes) {
  std::cout << '"';
  print_base64(bytes.data(), bytes.size());
  std::cout << '"';
}

void print_string(const std::optional<std::string>& text) {
  std::cout << (text ? "\"" : "null");
  if (!text) return;
  print_escaped(text->data(), text->size());
  std::cout << '"';
}

void correct(std::istream& words) {
  const hiq::Data word = read_hex(words);
  int check_bytes = 0;
  words >> check_bytes;
  const std::vector<int> erased(std::istream_iterator<int>(words), {});
  const auto corrected = hiq::qr::ReceivedWord(word, check_bytes)
                             .corrected(erased, hiq::constants::qr::reed_solomon::MAX_FALSE_ACCEPT);
  if (corrected) {
    print_bytes(*corrected);
  } else {
    std::cout << "null";
  }
}

std::optional<std::string> with_iconv(const std::string& codec, hiq::DataView data) {
  std::string utf8(4 * data.size(), '\0');
  const auto length = decode_legacy_text(nullptr, codec.c_str(), data.data(), data.size(),
                                         utf8.data(), utf8.size());
  return length < 0 ? std::nullopt : std::optional(utf8.substr(0, length));
}

void segments(std::istream& words) {
  const hiq::Data data = read_hex(words);
  int version = 0;
  words >> version;
  auto content = hiq::qr::read_segments(data, version);
  if (content) {
    std::cout << R"({"payload": )";
    print_bytes(hiq::Share{content->segments, {}}.payload());
    std::cout << R"(, "text": )";
    print_string(hiq::qr::text_of(content->segments, {"", with_iconv}));
    std::cout << R"(, "header": )";
    if (const auto header = content->header) {
      std::cout << '[' << header->position << ',' << header->parts << ',' << header->parity << ']';
    } else {
      std::cout << "null";
    }
  } else {
    std::cout << R"({"error": )";
    print_string(content.refusal().reason);
  }
  std::cout << '}';
}

hiq_status scan(hiq_reader* reader, const char* file, hiq_error* error) {
  hiq_reset(reader);
  hiq_status status = HIQ_OK;
  Frames frames = open_frames(file);
  std::cout << '[';
  while (status == HIQ_OK && next_frame(&frames)) {
    hiq_result* result = nullptr;
    status = hiq_scan(reader, &frames.frame, &result, error);
    std::cout << (frames.count > 1 ? ", [" : "[");
    for (std::size_t i = 0; result != nullptr && i < result->code_count; ++i) {
      std::cout << (i > 0 ? ", " : "");
      print_bytes({result->codes[i].payload, result->codes[i].payload_size});
    }
    std::cout << ']';
    hiq_result_free(result);
  }
  std::cout << "]\n";
  if (frames.fault != nullptr) std::cerr << frames.fault << '\n';
  close_frames(&frames);
  return status;
}

void scan_all(std::span<char*> files) {
  hiq_error error{};
  hiq_onnxruntime* graphs = nullptr;
  hiq_reader* reader = nullptr;
  hiq_status status = hiq_onnxruntime_create(&graphs, &error);
  if (status == HIQ_OK) status = hiq_onnxruntime_load_folder(graphs, HIQ_SHIPPED_GRAPHS, &error);
  const hiq_host host{hiq_onnxruntime_run, graphs, nullptr, nullptr, nullptr};
  if (status == HIQ_OK) status = hiq_reader_create(&host, &reader, &error);
  for (const char* file : files) {
    if (status == HIQ_OK) status = scan(reader, file, &error);
  }
  if (status != HIQ_OK) std::cerr << error.message << '\n';
  hiq_reader_free(reader);
  hiq_onnxruntime_free(graphs);
}

}  // namespace

int main(int count, char** arguments) {
  const std::string command = count > 1 ? arguments[1] : "";
  if (command == "scan") {
    scan_all(std::span(arguments, count).subspan(2));
    return 0;
  }
  for (std::string line; std::getline(std::cin, line); std::cout << '\n') {
    std::istringstream words(line);
    (command == "correct" ? correct : segments)(words);
  }
}
