#include "numeric/linear.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/statistics.hpp"

namespace hiq {
namespace {

constexpr int MOST_SWEEPS = 12;  // Jacobi's method doubles its digits with each

void rotate(double& first, double& second, double cosine, double sine) {
  const double turned = cosine * first - sine * second;
  second = sine * first + cosine * second;
  first = turned;
}

/// Makes one entry beside the diagonal zero. Returns whether it was far from that.
bool jacobi_step(Matrix& matrix, Matrix& directions, int p, int q) {
  const double entry = matrix.at(p, q);
  if (!(std::abs(entry) > 1e-14 * (std::abs(matrix.at(p, p)) + std::abs(matrix.at(q, q))))) {
    return false;
  }
  const double ratio = (matrix.at(q, q) - matrix.at(p, p)) / (2 * entry);
  const double tangent = std::copysign(1 / (std::abs(ratio) + std::sqrt(ratio * ratio + 1)), ratio);
  const double cosine = 1 / std::sqrt(tangent * tangent + 1);
  const double sine = tangent * cosine;
  for (int i = 0; i < matrix.width(); ++i) rotate(matrix.at(i, p), matrix.at(i, q), cosine, sine);
  for (int i = 0; i < matrix.width(); ++i) {
    rotate(matrix.at(p, i), matrix.at(q, i), cosine, sine);
    rotate(directions.at(p, i), directions.at(q, i), cosine, sine);
  }
  return true;
}

}  // namespace

Matrix3 inverse(const Matrix3& matrix) {
  Matrix3 result{};
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const Vector3& a = matrix[(i + 1) % 3];
      const Vector3& b = matrix[(i + 2) % 3];
      result[j][i] = a[(j + 1) % 3] * b[(j + 2) % 3] - a[(j + 2) % 3] * b[(j + 1) % 3];
    }
  }
  const double determinant = (result * Vector3{matrix[0][0], matrix[1][0], matrix[2][0]})[0];
  for (Vector3& row : result) {
    for (double& value : row) value /= determinant;
  }
  return result;
}

Matrix3 operator*(const Matrix3& left, const Matrix3& right) {
  Matrix3 result{};
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      for (int k = 0; k < 3; ++k) result[i][j] += left[i][k] * right[k][j];
    }
  }
  return result;
}

double dot(const double* first, const double* second, int count) {
  constexpr int LANES = 8;
  std::array<double, LANES> totals{};
  int index = 0;
  for (; index + LANES <= count; index += LANES) {
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; ++lane)
      totals[lane] += first[index + lane] * second[index + lane];
  }
  double total = 0;
  for (const double each : totals) total += each;
  for (; index < count; ++index) total += first[index] * second[index];
  return total;
}

Cholesky::Cholesky(Matrix matrix) : lower_(std::move(matrix)) {
  for (int i = 0; i < lower_.height(); ++i) {
    for (int j = 0; j <= i; ++j) {
      const double rest = lower_.at(i, j) - dot(lower_.row(i), lower_.row(j), j);
      lower_.at(i, j) = i == j ? std::sqrt(std::max(rest, 1e-12)) : rest / lower_.at(j, j);
    }
  }
}

std::vector<double> Cholesky::solve(std::vector<double> values) const {
  for (int i = 0; i < lower_.height(); ++i) {
    values[i] = (values[i] - dot(lower_.row(i), values.data(), i)) / lower_.at(i, i);
  }
  for (int i = lower_.height() - 1; i >= 0; --i) {
    values[i] /= lower_.at(i, i);
    for (int j = 0; j < i; ++j) values[j] -= lower_.at(i, j) * values[i];
  }
  return values;
}

std::vector<double> Cholesky::inverse_forms(Matrix columns) const {
  const int count = columns.width();
  std::vector<double> forms(count);
  for (int i = 0; i < lower_.height(); ++i) {
    double* __restrict row = columns.row(i);
    for (int j = 0; j < i; ++j) {
      const double factor = lower_.at(i, j);
      const double* earlier = columns.row(j);
      for (int k = 0; k < count; ++k) row[k] -= factor * earlier[k];
    }
    const double scale = 1 / lower_.at(i, i);
    for (int k = 0; k < count; ++k) {
      row[k] *= scale;
      forms[k] += row[k] * row[k];
    }
  }
  return forms;
}

std::vector<Eigenvector> eigenvectors(Matrix matrix) {
  const int size = matrix.width();
  Matrix directions(size, size);
  for (int i = 0; i < size; ++i) directions.at(i, i) = 1;
  bool moved = true;
  for (int sweep = 0; moved && sweep < MOST_SWEEPS; ++sweep) {
    moved = false;
    for (int p = 0; p < size; ++p) {
      for (int q = p + 1; q < size; ++q) moved |= jacobi_step(matrix, directions, p, q);
    }
  }
  std::vector<Eigenvector> found;
  found.reserve(size);
  for (int i = 0; i < size; ++i) {
    found.push_back({matrix.at(i, i), {directions.row(i), directions.row(i) + size}});
  }
  return sorted_by(std::move(found),
                   [](const Eigenvector& each) { return static_cast<float>(each.value); });
}

}  // namespace hiq
