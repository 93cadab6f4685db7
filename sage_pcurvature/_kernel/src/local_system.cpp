// A system at one point: A_p = Y A_p(a) Y^-1 modulo t^p, for the fundamental matrix Y.
#include "local.h"
#include "recurrence.h"

namespace pcurvature {
namespace {

// For an expansion of degree d. The cut-offs are measured.
Solver cheapest(size_t p, size_t r, size_t d, bool has_blocks) {
    if (has_blocks && r >= 4 && r * d >= 110 && d <= 256) return Solver::kBlocks;
    return d > (p > 8 * d ? 56 : 128) ? Solver::kNewton : Solver::kRecurrence;
}

}  // namespace

void adjoint_expansion(const Series& expansion, size_t r, Series& out) {
    out.reshape(expansion.rows, 1, expansion.coordinates, expansion.length);
    for (size_t c = 0; c < out.coordinates; ++c) {
        for (size_t i = 0; i < r * r; ++i) {
            const double* x = expansion.at(i % r * r + i / r, 0, c);
            std::transform(x, x + out.length, out.at(i, 0, c), std::negate<>());
        }
        std::copy_n(expansion.at(r * r, 0, c), out.length, out.at(r * r, 0, c));
    }
}

Matrix Local::solve_system(const Point& point, Solver solver, Series& Y, Series& W) {
    const size_t r = equation_.order, p = equation_.mod.value, e = point.degree();
    expand_at(equation_, point, expansion_);
    const size_t d = expansion_.length - 1;
    const bool has_blocks = e == 1 && 0 < d && 2 * d < p;
    if (solver == Solver::kCheapest) solver = cheapest(p, r, d, has_blocks);
    if (solver == Solver::kNewton)
        return newton_iteration(multiplier_, point, factorials_, expansion_, r, Y, W);

    const auto solve = [&](const Series& expansion, Series& out) {
        if (solver == Solver::kBlocks && has_blocks) {
            if (!blocks_) blocks_.emplace(equation_.mod, r, d);
            return blocks_->solve(expansion, factorials_, out);
        }
        Recurrence recurrence(equation_, point, expansion);
        Window window = recurrence.identity();
        recurrence.solve(window, out.reshape(r, r, e, p + 1));
        for (double* x = out.data(); x < out.data() + out.size(); x += out.length, checkpoint())
            to_monomial(x, x, p);
        return recurrence.curvature(window);
    };
    adjoint_expansion(expansion_, r, product_);
    solve(product_, W);
    return solve(expansion_, Y);
}

void Local::columns(const Point& point, size_t first, size_t last, Solver solver, Packed& out,
                    size_t offset) {
    const size_t r = equation_.order, p = equation_.mod.value, e = point.degree();
    Series &Y = left_, &W = right_, &Z = product_, &N = right_;
    Matrix value = solve_system(point, solver, Y, W);
    const Element scale = point.power(point.evaluate(equation_.leading()), p);
    for (auto& row : value)
        for (Element& x : row) x = point.mul(x, scale);

    Z.reshape(r, last - first, e, p);
    for (size_t c = 0; c < e; ++c)
        for (size_t i = 0; i < r; ++i, checkpoint())
            for (size_t j = first; j < last; ++j)
                std::copy_n(W.at(j, i, c), p, Z.at(i, j - first, c));
    Z.multiply_left(point, value);
    multiplier_.multiply(point, factor(Y, 0, p), factor(Z), 0, p, N);

    for (size_t j = 0; j < N.cols; ++j) {
        const Factor column{r, 1, p, [&](size_t i, size_t, size_t c, double* x, size_t n) {
                                to_divided(x, N.at(i, j, c), n);
                            }};
        shift_back(point, column, out, j * r, offset);
    }
}

}  // namespace pcurvature
