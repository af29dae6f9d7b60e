#include "qr/text.hpp"

#include <algorithm>
#include <vector>

#include "generated/qr.hpp"
#include "numeric/plane.hpp"

namespace hiq::qr {
namespace {

using namespace constants::qr::segments;
using namespace constants::qr::text;
using Text = std::optional<std::u32string>;

constexpr const char* GUESS = "guess";

constexpr bool within(char32_t code, char32_t first, char32_t last) {
  return code >= first && code <= last;
}

/// White space and the separators that barcodes use are not counted.
bool is_control(char32_t code) {
  const bool is_usual = code == '\t' || code == '\n' || code == '\r' || within(code, 0x1D, 0x1E);
  return (code < ' ' && !is_usual) || within(code, 0x7F, 0x9F);
}

/// Half-width kana share their bytes with accented capitals, so a run must also hold another one.
bool has_kana(const std::u32string& text) {
  int run = 0;
  bool has_other = false;
  for (const char32_t code : text) {
    run = within(code, 0xFF61, 0xFF9F) ? run + 1 : 0;
    const bool is_other = (within(code, 0xFF71, 0xFF7F) && code != 0xFF7B) || code == 0xFF9E;
    has_other = run > 0 && (has_other || is_other);
    if (within(code, 0x3040, 0x30FF) || (run >= 3 && has_other)) return true;
  }
  return false;
}

/// An accent and the next letter make a rare kanji, and a curly quote a lone one in a word.
bool has_common_kanji(DataView data) {
  Data marked{' '};  // 0 for each common kanji, and the second byte of each rare one
  for (int i = 0; i < count_of(data); ++i) {
    const bool has_next = i + 1 < count_of(data) && data[i + 1] != '\n';
    const bool is_common = has_next && within(data[i], 0x81, 0x98);
    i += has_next && (within(data[i], 0x81, 0x9F) || within(data[i], 0xE0, 0xFC));
    marked.push_back(is_common ? 0 : data[i]);
  }
  marked.push_back(' ');
  const auto is_letter = [](std::uint8_t byte) { return within(byte | 0x20U, 'a', 'z'); };
  for (int i = 1; i + 1 < count_of(marked); ++i) {
    const bool stands_apart = !is_letter(marked[i - 1]) && !is_letter(marked[i + 1]);
    if (marked[i] == 0 && (marked[i + 1] == 0 || stands_apart)) return true;
  }
  return false;
}

/// The standard says Latin-1, but most generators write UTF-8 and older ones Shift JIS.
Text guess(DataView data, const HostCodecs& host) {
  if (Text text = decode(data, "utf-8", host)) return text;
  if (std::ranges::any_of(data,
                          [](std::uint8_t byte) { return byte < 0x80 && is_control(byte); })) {
    return std::nullopt;
  }
  const auto reading = [&](const char* codec) {
    const Text text = decode(data, codec, host);
    return text && std::ranges::none_of(*text, is_control) ? text : std::nullopt;
  };
  const Text japanese = reading(KANJI_CODEC);
  const Text western = reading("cp1252");
  return japanese && (!western || has_kana(*japanese) || has_common_kanji(data)) ? japanese
                                                                                 : western;
}

/// Neighbors with one encoding join first, as they may cut a character.
std::optional<std::string> text_in(std::span<const Segment> segments,
                                   const std::vector<std::string>& codecs, const HostCodecs& host) {
  std::string text;
  Data run;
  for (std::size_t i = 0; i < segments.size(); ++i) {
    run.insert(run.end(), segments[i].data.begin(), segments[i].data.end());
    if (i + 1 < segments.size() && codecs[i + 1] == codecs[i]) continue;
    const Text part = codecs[i] == GUESS ? guess(run, host) : decode(run, codecs[i], host);
    if (!part) return std::nullopt;
    text += to_utf8(*part);
    run.clear();
  }
  return text;
}

std::string codec_of_eci(int eci) {
  const int* found = std::ranges::find(ECI_NUMBERS, eci);
  return found == std::end(ECI_NUMBERS) ? "" : ECI_CODECS[found - ECI_NUMBERS];
}

}  // namespace

std::optional<std::string> text_of(std::span<const Segment> segments,
                                   const TextSettings& settings) {
  // Some writers pack any bytes that fit as Kanji. Others mean Shift JIS by it, whatever the ECI.
  std::vector<std::string> by_name;
  std::vector<std::string> by_mode;
  std::string current = settings.codec.empty() ? GUESS : settings.codec;
  for (const Segment& segment : segments) {
    // An ECI holds until the next, also into later layers and parts.
    if (segment.eci) current = codec_of_eci(*segment.eci);
    const std::string named = segment.mode == MODE_BINARY ? settings.codec : current;
    by_mode.push_back(named);
    if (!named.empty() && segment.mode == MODE_KANJI) by_mode.back() = KANJI_CODEC;
    if (!named.empty() && segment.mode == MODE_HANZI) by_mode.back() = HANZI_CODEC;
    by_name.push_back(named == GUESS ? by_mode.back() : named);
  }
  auto text = text_in(segments, by_name, settings.host);
  return text || by_mode == by_name ? text : text_in(segments, by_mode, settings.host);
}

}  // namespace hiq::qr
