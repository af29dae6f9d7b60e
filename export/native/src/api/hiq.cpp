// The C interface.

#include "hiq.h"

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "api/errors.hpp"
#include "api/results.hpp"
#include "scan/loading/frame.hpp"
#include "scan/reader.hpp"

struct hiq_reader : hiq::Reader {
  using Reader::Reader;
};

namespace hiq {
namespace {

constexpr std::size_t MOST_UTF8_PER_BYTE = 4;

qr::TextSettings text_settings(const hiq_host& host) {
  qr::TextSettings settings{host.encoding != nullptr ? host.encoding : "", nullptr};
  settings.host = [convert = host.decode_text, context = host.text_context](
                      const std::string& codec, DataView data) -> std::optional<std::string> {
    if (convert == nullptr) return std::nullopt;
    std::string utf8(MOST_UTF8_PER_BYTE * data.size(), '\0');
    const std::ptrdiff_t length =
        convert(context, codec.c_str(), data.data(), data.size(), utf8.data(), utf8.size());
    if (length < 0 || length > std::ssize(utf8)) return std::nullopt;
    utf8.resize(length);
    return utf8;
  };
  return settings;
}

/// Checks the arguments that every reading function has, and empties the result.
hiq_status begin(const hiq_reader* reader, hiq_result** result, hiq_error* error) {
  if (result == nullptr) return report(HIQ_BAD_ARGUMENT, "the place for the result is null", error);
  *result = nullptr;
  return reader == nullptr ? report(HIQ_BAD_ARGUMENT, "the reader is null", error) : HIQ_OK;
}

hiq_status read(hiq_reader* reader, const hiq_frame* frame, bool is_video, hiq_result** result,
                hiq_error* error) {
  if (const hiq_status status = begin(reader, result, error); status != HIQ_OK) return status;
  if (frame == nullptr) return report(HIQ_BAD_ARGUMENT, "the frame is null", error);
  return guarded(error, [&] {
    if (const auto fault = fault_in(*frame)) return report(HIQ_BAD_FRAME, *fault, error);
    reader->graphs().clear_fault();
    Result found = is_video ? reader->scan(view_of(*frame)) : reader->decode(view_of(*frame));
    if (const auto& fault = reader->graphs().fault()) return report(HIQ_BAD_GRAPH, *fault, error);
    *result = new OwnedResult(std::move(found));
    return HIQ_OK;
  });
}

}  // namespace
}  // namespace hiq

hiq_status hiq_reader_create(const hiq_host* host, hiq_reader** reader, hiq_error* error) {
  if (reader == nullptr)
    return hiq::report(HIQ_BAD_ARGUMENT, "the place for the reader is null", error);
  *reader = nullptr;
  if (host == nullptr || host->run_graph == nullptr) {
    return hiq::report(HIQ_BAD_ARGUMENT, "the host has no function that runs graphs", error);
  }
  return hiq::guarded(error, [&] {
    *reader = new hiq_reader({host->run_graph, host->graph_context}, hiq::text_settings(*host));
    return HIQ_OK;
  });
}

void hiq_reader_free(hiq_reader* reader) { delete reader; }

hiq_status hiq_decode(hiq_reader* reader, const hiq_frame* frame, hiq_result** result,
                      hiq_error* error) {
  return hiq::read(reader, frame, false, result, error);
}

hiq_status hiq_scan(hiq_reader* reader, const hiq_frame* frame, hiq_result** result,
                    hiq_error* error) {
  return hiq::read(reader, frame, true, result, error);
}

void hiq_reset(hiq_reader* reader) {
  if (reader != nullptr) reader->reset();
}

hiq_status hiq_join(hiq_reader* reader, const hiq_part* parts, size_t count, hiq_result** result,
                    hiq_error* error) {
  if (const hiq_status status = hiq::begin(reader, result, error); status != HIQ_OK) return status;
  if (parts == nullptr && count > 0)
    return hiq::report(HIQ_BAD_ARGUMENT, "the parts are null", error);
  return hiq::guarded(error, [&] {
    std::vector<hiq::Part> copies;
    for (const hiq_part& part : std::span(parts, count)) {
      if (const auto fault = hiq::fault_in(part))
        return hiq::report(HIQ_BAD_ARGUMENT, *fault, error);
      copies.push_back(hiq::copy_of(part));
    }
    *result = new hiq::OwnedResult(reader->join(std::move(copies)));
    return HIQ_OK;
  });
}

void hiq_result_free(hiq_result* result) { delete static_cast<hiq::OwnedResult*>(result); }

const char* hiq_graph_name(hiq_graph_kind kind) {
  if (kind == HIQ_CLASSIFIER) return "classifier";
  return kind == HIQ_NEAREST ? "nearest" : "feedback";
}
