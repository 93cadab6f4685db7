// The fundamental matrix of f Y' = A Y at a point of GF(p), a block of b terms at a time.
//
// With Z = Y', the terms in t^n say z[n] = sum A[j] y[n - j] - sum f[j] z[n - j], where f[0] = 1.
// What an earlier block adds to the first sum is a Toeplitz matrix of the A[j] times its b terms.
// That is the transpose of a product of polynomials, so 2b - 1 values do for b^2 products. A term
// then costs about b/2 + 2d/b products of matrices instead of d.
#pragma once

#include "series.h"

namespace pcurvature {

class Blocks {
  public:
    // For systems of dimension r and degree d, where 0 < 2d < p.
    Blocks(const Modulus& mod, size_t r, size_t d);

    // Writes Y modulo t^p, and returns A_p(a). `expansion` comes from expand_at.
    Matrix solve(const Series& expansion, const Factorials& factorials, Series& Y);

  private:
    void prepare(const Series& expansion);

    Modulus mod_;
    size_t r_, d_, b_, values_, lags_;
    // To the values from a block of y, and from 2b - 1 of the A[j]; and from them to a block of z.
    std::vector<double> evaluate_, spread_, collect_;
    std::vector<double> near_, far_, minus_f_;
};

}  // namespace pcurvature
