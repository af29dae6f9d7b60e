#include "scan/frames/series.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "generated/frames.hpp"
#include "numeric/plane.hpp"

namespace hiq {
namespace {

using constants::frames::series::MOST_DESCRIBED;
using std::to_string;
using Members = std::vector<const Part*>;

/// In the order in which each series first comes.
std::vector<Members> by_series(std::span<const Part> parts) {
  std::vector<Members> groups;
  for (const Part& part : parts) {
    const auto group =
        std::ranges::find(groups, part.series, [](const Members& each) { return each[0]->series; });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(&part);
  }
  return groups;
}

/// By their numbers, and of equal parts only the last.
Members distinct(const Members& members) {
  std::map<std::pair<int, Data>, const Part*> by_content;
  for (const Part* part : members)
    by_content[{part->number, Share{part->segments, {}}.payload()}] = part;
  Members ordered;
  for (const auto& entry : by_content) ordered.push_back(entry.second);
  return ordered;
}

/// Whether a series may be another generator's, whose parity byte can be a mere label.
///
/// Such series are black and white, and of one size but for a smaller last part.
bool may_be_labelled(const Members& ordered) {
  const Series& series = ordered[0]->series;
  const int full = ordered[0]->symbol.version;
  const auto is_full = [&](const Part* part) { return part->symbol.version == full; };
  return !series.check && series.layers == 1 && ordered.size() > 1 &&
         std::all_of(ordered.begin(), ordered.end() - 1, is_full) &&
         ordered.back()->symbol.version <= full;
}

std::optional<Code> joined(const Members& ordered, Code symbol, const qr::TextSettings& text) {
  const Series& series = ordered[0]->series;
  if (count_of(ordered) != series.parts) return std::nullopt;
  Share whole;
  for (int i = 0; i < series.parts; ++i) {
    if (ordered[i]->number != i + 1) return std::nullopt;
    whole.segments.insert(whole.segments.end(), ordered[i]->segments.begin(),
                          ordered[i]->segments.end());
  }
  symbol.payload = whole.payload();
  symbol.doubtful = !series.holds_for(symbol.payload);
  if (symbol.doubtful && !may_be_labelled(ordered)) return std::nullopt;
  symbol.text = qr::text_of(whole.segments, text);
  return symbol;
}

/// The numbers up to `count` that are not `present`, such as "1, 2, 5 to 9".
std::string gaps_in(std::set<int> present, int count) {
  present.insert(count + 1);
  std::string gaps;
  int first = 1;
  for (const int number : present) {
    if (number > first) gaps += (gaps.empty() ? "" : ", ") + to_string(first);
    if (number > first + 1) gaps += (number > first + 2 ? " to " : ", ") + to_string(number - 1);
    first = number + 1;
  }
  return gaps;
}

Failure fault_of(const Members& members) {
  const int count = members[0]->series.parts;
  std::set<int> numbers;
  for (const Part* part : members) numbers.insert(part->number);
  const int missing = count - count_of(numbers);
  if (numbers.size() < members.size() || missing == 0) {
    return {
        "payload",
        "symbols marked as one series of " + to_string(count) + " parts are of different payloads",
        {"mixed", "read the parts of one payload at a time"}};
  }
  const std::string gaps = gaps_in(numbers, count);
  const std::string named = missing > 1 ? "parts " + gaps + " are" : "part " + gaps + " is";
  return {"payload",
          "only " + to_string(numbers.size()) + " of its " + to_string(count) +
              " parts read, and " + named + " missing",
          {"parts", "read all the parts together"}};
}

}  // namespace

void assemble(Result& result, const qr::TextSettings& text) {
  std::vector<Part> left;
  for (const Members& members : by_series(result.parts)) {
    const Members ordered = distinct(members);
    if (auto code = joined(ordered, members.back()->symbol, text)) {
      result.codes.push_back(std::move(*code));
    } else {
      for (const Part* part : ordered) left.push_back(*part);
    }
  }
  result.parts = std::move(left);
}

std::optional<Failure> why_unjoined(std::span<const Part> left) {
  const std::vector<Members> groups = by_series(left);
  if (groups.empty()) return std::nullopt;
  Failure failure = fault_of(groups[0]);
  for (int i = 1; i < std::min(count_of(groups), MOST_DESCRIBED + 1); ++i) {
    failure.reason += "; of another payload, ";
    failure.reason += i < MOST_DESCRIBED
                          ? fault_of(groups[i]).reason
                          : "and so on, for " + to_string(count_of(groups) - i) + " more";
  }
  return failure;
}

}  // namespace hiq
