// Points in a plane, and linear maps of them.

#pragma once

#include <array>
#include <cmath>

namespace hiq {

struct Point {
  float x = 0;
  float y = 0;
};

constexpr Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
constexpr Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
constexpr Point operator-(Point a) { return {-a.x, -a.y}; }
constexpr Point operator*(float scale, Point a) { return {scale * a.x, scale * a.y}; }
constexpr Point operator/(Point a, float scale) { return {a.x / scale, a.y / scale}; }
constexpr float dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
constexpr float cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline float length(Point a) { return std::sqrt(dot(a, a)); }

/// A quarter turn, clockwise in an image.
constexpr Point turned(Point a) { return {-a.y, a.x}; }

/// A linear map, as the steps that one unit across and one unit down become.
struct Axes {
  Point across{1, 0};
  Point down{0, 1};

  constexpr Point operator()(Point offset) const { return offset.x * across + offset.y * down; }

  /// The map that applies `first`, and then this one.
  constexpr Axes after(const Axes& first) const {
    return {(*this)(first.across), (*this)(first.down)};
  }

  constexpr Point operator[](int axis) const { return axis == 0 ? across : down; }
  constexpr float determinant() const { return cross(across, down); }
  constexpr Axes transposed() const { return {{across.x, down.x}, {across.y, down.y}}; }

  constexpr Axes inverse() const {
    return {Point{down.y, -across.y} / determinant(), Point{-down.x, across.x} / determinant()};
  }

  /// The side of a square with the area that a unit square gets.
  float size() const { return std::sqrt(std::abs(determinant())); }
};

using Quad = std::array<Point, 4>;

}  // namespace hiq
