// Small linear systems.

#pragma once

#include <array>
#include <span>
#include <vector>

#include "numeric/plane.hpp"

namespace hiq {

using Matrix = Plane<double>;
using Vector3 = std::array<double, 3>;
using Matrix3 = std::array<Vector3, 3>;

Matrix3 inverse(const Matrix3& matrix);
Matrix3 operator*(const Matrix3& left, const Matrix3& right);

inline Vector3 operator*(const Matrix3& matrix, const Vector3& vector) {
  const auto row = [&](int i) {
    return matrix[i][0] * vector[0] + matrix[i][1] * vector[1] + matrix[i][2] * vector[2];
  };
  return {row(0), row(1), row(2)};
}

double dot(const double* first, const double* second, int count);

/// The factor L of a positive definite matrix L L'. Only the lower triangle is read.
class Cholesky {
 public:
  explicit Cholesky(Matrix matrix);

  /// The x with L L' x = `values`.
  std::vector<double> solve(std::vector<double> values) const;

  /// For each column c, the product c' (L L')^-1 c.
  std::vector<double> inverse_forms(Matrix columns) const;

 private:
  Matrix lower_;
};

struct Eigenvector {
  double value;
  std::vector<double> direction;
};

/// The eigenvectors of a symmetric matrix, from the least eigenvalue to the greatest.
std::vector<Eigenvector> eigenvectors(Matrix matrix);

}  // namespace hiq
