// Katz's recurrence on one column. After k steps the column is V / f^k, and a step makes
//
//     V <- f V' - k f' V - A V.
//
// For an operator, (A V)[i] is a_i V[r-1] - f V[i-1].
#include <memory>

#include "columns.h"
#include "filter.h"
#include "numerator.h"

namespace pcurvature {
namespace {

constexpr size_t kBlock = 3072;

// What one thread needs to make a block of coefficients of the next V.
class Stepper {
  public:
    Stepper(const Equation& equation, size_t block)
        : equation_(equation),
          leading_(equation.mod, with_derivative(equation), 2, block),
          rest_(equation.mod, negated(equation), equation.is_system ? equation.order : 1, block),
          width_(equation.degree + block),
          scratch_(3 * width_) {}

    // Rows of V and `next` lie `stride` apart, with d zeros in front.
    void step(u64 k, const double* V, double* next, size_t stride, size_t first, size_t n) {
        const Modulus& mod = equation_.mod;
        const size_t r = equation_.order, d = equation_.degree;
        double *slope = scratch_.data(), *scaled = slope + width_, *index = scaled + width_;
        loops().ramp(mod, index, mod.reduce(double(first + 1) - double(d)), 1, d + n);
        for (size_t i = 0; i < r; ++i) {
            const double* x = V + i * stride + first - d;
            const double* above = i && !equation_.is_system ? x - stride : nullptr;
            loops().mul_add(mod, slope, index, x + 1, above, nullptr, d + n);
            loops().scale_add(mod, scaled, -mod.from_word(k), x, nullptr, d + n);
            leading_.apply(0, 1, slope + d, width_, next + i * stride + first, 0, n, false);
        }
        const double* in = V + (equation_.is_system ? 0 : (r - 1) * stride);
        rest_.apply(0, r, in + first, stride, next + first, stride, n, true);
    }

  private:
    static std::vector<Polynomial> with_derivative(const Equation& equation) {
        const Polynomial& f = equation.leading();
        Polynomial slope;
        for (size_t k = 1; k < f.size(); ++k)
            slope.push_back(equation.mod.mul(f[k], equation.mod.from_word(k)));
        return {f, slope};
    }

    static std::vector<Polynomial> negated(const Equation& equation) {
        std::vector<Polynomial> rest(equation.polynomials.begin(), equation.polynomials.end() - 1);
        for (Polynomial& a : rest)
            for (double& c : a) c = -c;
        return rest;
    }

    const Equation& equation_;
    Filter leading_, rest_;
    size_t width_;
    std::vector<double> scratch_;
};

class Column {
  public:
    // Starts from a unit vector.
    Column(Job& job, const Equation& equation, size_t unit)
        : job_(job),
          equation_(equation),
          stride_(equation.degree + equation.entry_length() + 1),
          block_(std::min(std::max(kBlock, 6 * equation.degree), equation.entry_length())),
          V_(equation.order * stride_),
          next_(V_),
          steppers_(job.threads()) {
        V_[unit * stride_ + equation.degree] = 1;
    }

    const double* entry(size_t i) const { return &V_[i * stride_ + equation_.degree]; }

    // Goes on to step `last`, at most p. All p steps make `share` of the job.
    void advance(u64 last, double share) {
        const size_t d = equation_.degree, r = equation_.order;
        const double p = equation_.mod.p;
        const double cycles =
            double(r * (equation_.is_system ? r + 2 : 3) * (std::min<size_t>(d, 40) + 4)) / 6;
        for (; k_ < last; ++k_, std::swap(V_, next_)) {
            const size_t length = (k_ + 1) * d + 1;
            const auto task = [&](size_t worker, size_t index) {
                auto& stepper = steppers_[worker];
                if (!stepper) stepper = std::make_unique<Stepper>(equation_, block_);
                const size_t first = index * block_, n = std::min(block_, length - first);
                stepper->step(k_, entry(0), &next_[d], stride_, first, n);
            };
            job_.run(ceil_div(length, block_), share * double(2 * k_ + 1) / (p * p),
                     cycles * double(length), task);
        }
    }

  private:
    Job& job_;
    const Equation& equation_;
    size_t stride_, block_;
    u64 k_ = 0;
    std::vector<double> V_, next_;
    std::vector<std::unique_ptr<Stepper>> steppers_;
};

// D^(r-1+k) modulo the operator is V / f^k. So column j of N is f^(r-1-j) V at k = p + j - r + 1.
void katz_operator(Job& job, const Equation& equation, const Columns& out) {
    const size_t r = equation.order, p = equation.mod.value, length = equation.entry_length();
    std::vector<Polynomial> powers{{1}};
    while (powers.size() + 1 < r)
        powers.push_back(multiply(equation.mod, powers.back(), equation.leading()));
    Packed last_row(r, length);
    Column column(job, equation, r - 1);
    for (size_t j = 0; j < r; ++j) {
        Polynomial q;
        if (p + j + 1 >= r) {
            const size_t k = p + j + 1 - r;
            column.advance(k, 0.95);
            q.assign(column.entry(r - 1), column.entry(r - 1) + k * equation.degree + 1);
            if (j + 2 < r) q = multiply(equation.mod, powers[r - 2 - j], q);
        }
        q.resize(length);
        last_row.put(j, 0, q.data(), length);
    }
    write_columns(job, 0.05, equation, last_row, out);
}

}  // namespace

void katz(Job& job, const Equation& equation, const Columns& out) {
    if (!equation.is_system) return katz_operator(job, equation, out);
    const size_t count = out.last - out.first, length = equation.entry_length();
    const double cycles = 4 * equation.mod.p * double(out.entries.size() * length);
    job.run(count, 0, cycles, [&](size_t, size_t index) {
        Column column(job, equation, out.first + index);
        column.advance(equation.mod.value, 1.0 / double(count));
        for (size_t i = 0; i < equation.order; ++i)
            loops().to_words(equation.mod, out.at(i, out.first + index), column.entry(i), length);
    });
}

}  // namespace pcurvature
