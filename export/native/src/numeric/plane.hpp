// Arrays of two and three dimensions.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace hiq {

/// Rows of values, with no gap between them.
template <typename T>
class Plane {
 public:
  Plane() = default;
  Plane(int width, int height, T value = {})
      : width_(width), height_(height), values_(static_cast<std::size_t>(width) * height, value) {}

  int width() const { return width_; }
  int height() const { return height_; }
  int count() const { return static_cast<int>(values_.size()); }

  T* row(int y) { return values_.data() + static_cast<std::ptrdiff_t>(y) * width_; }
  const T* row(int y) const { return values_.data() + static_cast<std::ptrdiff_t>(y) * width_; }
  T& at(int y, int x) { return row(y)[x]; }
  const T& at(int y, int x) const { return row(y)[x]; }
  T& operator[](int index) { return values_[index]; }
  const T& operator[](int index) const { return values_[index]; }
  std::span<T> flat() { return values_; }
  std::span<const T> flat() const { return values_; }

  Plane transposed() const {
    Plane result(height_, width_);
    for (int y = 0; y < height_; ++y) {
      for (int x = 0; x < width_; ++x) result.at(x, y) = at(y, x);
    }
    return result;
  }

 private:
  int width_ = 0;
  int height_ = 0;
  std::vector<T> values_;
};

using Bytes = Plane<std::uint8_t>;
using Floats = Plane<float>;

/// Square planes of floats, one after the other, as the graphs take them.
class Stack {
 public:
  Stack() = default;
  Stack(int depth, int size)
      : depth_(depth), size_(size), values_(static_cast<std::size_t>(depth) * size * size) {}

  int depth() const { return depth_; }
  int size() const { return size_; }
  int area() const { return size_ * size_; }
  int count() const { return depth_ * area(); }

  std::span<float> plane(int index) { return flat().subspan(start(index), area()); }
  std::span<const float> plane(int index) const { return flat().subspan(start(index), area()); }
  float& at(int index, int y, int x) { return (*this)[(index * size_ + y) * size_ + x]; }
  float at(int index, int y, int x) const { return (*this)[(index * size_ + y) * size_ + x]; }
  float& operator[](int index) { return values_[index]; }
  float operator[](int index) const { return values_[index]; }
  std::span<float> flat() { return values_; }
  std::span<const float> flat() const { return values_; }

  /// Each plane mirrored in its diagonal.
  Stack transposed() const {
    Stack result(depth_, size_);
    for (int index = 0; index < depth_; ++index) {
      for (int y = 0; y < size_; ++y) {
        for (int x = 0; x < size_; ++x) result.at(index, x, y) = at(index, y, x);
      }
    }
    return result;
  }

 private:
  std::size_t start(int index) const { return static_cast<std::size_t>(index) * area(); }

  int depth_ = 0;
  int size_ = 0;
  std::vector<float> values_;
};

/// The size of a container, as the signed number that all arithmetic here uses.
template <typename Container>
constexpr int count_of(const Container& container) {
  return static_cast<int>(std::size(container));
}

}  // namespace hiq
