// The fractions N / f^p in lowest terms, without a gcd: only the factors of f can cancel.
#pragma once

#include "job.h"
#include "valuation.h"

namespace pcurvature {

// A numerator, and which of the denominators is its own.
struct Fraction {
    u64* words;
    size_t length;
    size_t denominator = 0;
};

// Cancels in place, and drops trailing zeros. Returns the distinct denominators, which are monic.
std::vector<std::vector<u64>> lowest_terms(Job& job, const Modulus& mod,
                                           const std::vector<Divisor>& f,
                                           std::vector<Fraction>& fractions);

}  // namespace pcurvature
