#include "columns.h"

#include <memory>

#include "filter.h"

namespace pcurvature {
namespace {

// Works on one run of coefficients of all the entries, so that they stay in the cache. Each
// derivative spoils one more coefficient at the end of the run; those are the margin.
class Block {
  public:
    Block(const Equation& equation, const Packed& last_row, const Columns& out)
        : equation_(equation),
          last_row_(last_row),
          out_(out),
          r_(equation.order),
          margin_(r_ + out.last),
          filter_(equation.mod, equation.polynomials, 1, equation.entry_length()),
          width_(filter_.block(
              std::min(std::max<size_t>(700, 8 * margin_), equation.entry_length() + margin_))),
          stride_(round_up(width_ + 1, 8)),
          q_(filter_.reach() + width_),
          rows_((3 * r_ + 4) * stride_) {}

    size_t length() const { return width_ - margin_; }

    void write(size_t first) {
        first_ = first;
        double *column = rows_.data(), *previous = column + (r_ + 1) * stride_;
        double *diagonal = previous + (r_ + 1) * stride_, *index = diagonal + r_ * stride_;
        const Modulus& mod = equation_.mod;
        const Loops& run = loops();

        // The lower triangle, from the right. Here row i + 1 of `column` is N[i][j].
        run.ramp(mod, index, -mod.from_word(first + 1), -1, width_);
        for (size_t j = r_; j--; std::swap(column, previous)) {
            if (j == r_ - 1)
                last_row_.get(j, ptrdiff_t(first), row(column, r_), width_);
            else
                multiply(j, j + 1, r_ + 1, column);
            for (size_t i = r_; i > j; --i) {
                double* x = row(column, i);
                if (i < r_)
                    run.mul_add(mod, x, index, x + stride_ + 1, x, row(previous, i + 1), width_);
                emit(i - 1, j, x);
            }
            if (j + 1 < out_.last) std::copy_n(row(column, j + 1), width_, row(diagonal, j));
        }

        // The upper triangle, from the left. Here row i of `column` is -N[i][j + 1].
        run.ramp(mod, index, mod.from_word(first + 1), 1, width_);
        for (size_t j = 0; j + 1 < out_.last; ++j, std::swap(column, previous)) {
            run.scale_add(mod, row(previous, j), -1, row(diagonal, j), nullptr, width_);
            multiply(j, 0, j + 1, column);
            for (size_t i = 0; i <= j; ++i) {
                double *x = row(column, i), *above = i ? row(previous, i - 1) : nullptr;
                run.mul_add(mod, x, index, row(previous, i) + 1, x, above, width_);
                if (j + 1 < out_.first) continue;
                run.scale_add(mod, index + stride_, -1, x, nullptr, length());
                emit(i, j + 1, index + stride_);
            }
        }
    }

  private:
    double* row(double* rows, size_t i) const { return rows + i * stride_; }

    // Row i of `out` becomes q_j a_i, for i in [first, last).
    void multiply(size_t j, size_t first, size_t last, double* out) {
        const size_t reach = filter_.reach();
        last_row_.get(j, ptrdiff_t(first_) - ptrdiff_t(reach), q_.data(), q_.size());
        filter_.apply(first, last, &q_[reach], 0, out, stride_, width_, false);
    }

    void emit(size_t i, size_t j, const double* x) const {
        if (j < out_.first || j >= out_.last) return;
        const size_t n = std::min(length(), equation_.entry_length() - first_);
        loops().to_words(equation_.mod, out_.at(i, j) + first_, x, n);
    }

    const Equation& equation_;
    const Packed& last_row_;
    const Columns& out_;
    size_t r_, margin_;
    Filter filter_;
    size_t width_, stride_, first_ = 0;
    std::vector<double> q_, rows_;
};

}  // namespace

void write_columns(Job& job, double share, const Equation& equation, const Packed& last_row,
                   const Columns& out) {
    const size_t length = equation.entry_length();
    const double words = double(out.entries.size() * length);
    job.run(out.entries.size(), share / 2, 4 * words,
            [&](size_t, size_t index) { prepare_pages(out.entries[index], length * sizeof(u64)); });

    std::vector<std::unique_ptr<Block>> blocks(job.threads());
    blocks[0] = std::make_unique<Block>(equation, last_row, out);
    const size_t step = blocks[0]->length();
    const double cycles = 6 * double(equation.order * equation.order * length);
    job.run(ceil_div(length, step), share / 2, cycles, [&](size_t worker, size_t index) {
        if (!blocks[worker]) blocks[worker] = std::make_unique<Block>(equation, last_row, out);
        blocks[worker]->write(index * step);
    });
}

}  // namespace pcurvature
