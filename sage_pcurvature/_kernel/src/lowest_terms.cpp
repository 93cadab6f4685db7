#include "lowest_terms.h"

#include <map>
#include <memory>
#include <numeric>

#include "divider.h"

namespace pcurvature {
namespace {

class Canceller {
  public:
    Canceller(Job& job, const Modulus& mod, const std::vector<Divisor>& f,
              std::vector<Fraction>& fractions)
        : job_(job),
          mod_(mod),
          f_(f),
          fractions_(fractions),
          workers_(job.threads()),
          exponents_(fractions.size(), Exponents(f.size())) {
        Exponents multiplicities;
        for (const Divisor& divisor : f) multiplicities.push_back(divisor.multiplicity);
        f_expanded_ = power_product(mod, f, multiplicities);
        length_ = (f_expanded_.size() - 1) * mod.value + 1;
        for (const Fraction& x : fractions) length_ = std::max(length_, x.length);
    }

    // The valuations of these fractions' numerators, or upper bounds on them.
    void measure(const std::vector<size_t>& indices, bool certain, double share) {
        if (indices.empty() || f_.empty()) return;
        const Factorials factorials(mod_);
        std::vector<std::unique_ptr<Valuation::Workspace>> workspaces(job_.threads());
        // A Valuation is as large as an entry, so only a few exist at a time.
        const size_t batch = std::max<size_t>(fractions_.size() / 4, 1);
        for (size_t first = 0; first < f_.size(); first += batch) {
            const size_t count = std::min(batch, f_.size() - first);
            std::vector<std::unique_ptr<Valuation>> valuations(count);
            job_.run(count, 0, 3 * double(count * length_), [&](size_t, size_t k) {
                valuations[k] = std::make_unique<Valuation>(mod_, f_[first + k], length_);
            });
            const double part = share * double(count) / double(f_.size());
            job_.run(indices.size(), part, cycles(indices.size()), [&](size_t worker, size_t task) {
                auto& workspace = workspaces[worker];
                if (!workspace)
                    workspace = std::make_unique<Valuation::Workspace>(factorials, mod_);
                const Polynomial& N = read(worker, indices[task]);
                for (size_t k = 0; k < count; ++k)
                    exponents_[indices[task]][first + k] = (*valuations[k])(N, certain, *workspace);
            });
        }
    }

    // Divides by what was measured. Returns the fractions for which that was too much.
    std::vector<size_t> cancel(std::vector<size_t> indices, double share) {
        std::sort(indices.begin(), indices.end(),
                  [&](size_t i, size_t j) { return exponents_[i] < exponents_[j]; });
        std::vector<char> is_exact(indices.size());
        job_.run(indices.size(), share, cycles(indices.size()), [&](size_t worker, size_t task) {
            const Exponents& v = exponents_[indices[task]];
            is_exact[task] = std::accumulate(v.begin(), v.end(), size_t{0}) == 0;
            if (is_exact[task]) return;
            Polynomial& N = read(worker, indices[task]);
            is_exact[task] = divider(worker, v).divide(N);
            if (!is_exact[task]) return;
            Fraction& fraction = fractions_[indices[task]];
            loops().to_words(mod_, fraction.words, N.data(), fraction.length = N.size());
        });
        std::vector<size_t> left;
        for (size_t task = 0; task < indices.size(); ++task)
            if (!is_exact[task]) left.push_back(indices[task]);
        return left;
    }

    std::vector<std::vector<u64>> denominators(double share) {
        std::map<Exponents, size_t> numbers;
        std::vector<const Exponents*> distinct;  // null for the denominator of zero
        for (size_t i = 0; i < fractions_.size(); ++i) {
            const bool is_zero = fractions_[i].length == 0;
            const auto [place, is_new] =
                numbers.emplace(is_zero ? Exponents{SIZE_MAX} : exponents_[i], distinct.size());
            if (is_new) distinct.push_back(is_zero ? nullptr : &exponents_[i]);
            fractions_[i].denominator = place->second;
        }
        std::vector<std::vector<u64>> words(distinct.size(), {1});
        job_.run(distinct.size(), share, cycles(distinct.size()), [&](size_t worker, size_t k) {
            if (!distinct[k]) return;
            Polynomial& D = workers_[worker].polynomial;
            D.assign((f_expanded_.size() - 1) * mod_.value + 1, 0);
            for (size_t l = 0; l < f_expanded_.size(); ++l) D[l * mod_.value] = f_expanded_[l];
            if (!divider(worker, *distinct[k]).divide(D))
                throw std::logic_error("f^p was not divisible");
            words[k].resize(D.size());
            loops().to_words(mod_, words[k].data(), D.data(), D.size());
        });
        return words;
    }

  private:
    double cycles(size_t entries) const { return 30 * double(entries * length_); }

    Polynomial& read(size_t worker, size_t index) {
        Polynomial& N = workers_[worker].polynomial;
        N.resize(fractions_[index].length);
        loops().from_words(mod_, N.data(), fractions_[index].words, N.size());
        return N;
    }

    Divider& divider(size_t worker, const Exponents& v) {
        auto& kept = workers_[worker].divider;
        if (!kept || kept->exponents != v) kept.emplace(mod_, f_, v, length_);
        return *kept;
    }

    struct Worker {
        Polynomial polynomial;
        std::optional<Divider> divider;
    };
    Job& job_;
    const Modulus& mod_;
    const std::vector<Divisor>& f_;
    std::vector<Fraction>& fractions_;
    std::vector<Worker> workers_;
    std::vector<Exponents> exponents_;
    Polynomial f_expanded_;
    size_t length_;
};

}  // namespace

// An upper bound on a valuation is proved exact by the division. Where that fails, the dearer
// certain measurement follows.
std::vector<std::vector<u64>> lowest_terms(Job& job, const Modulus& mod,
                                           const std::vector<Divisor>& f,
                                           std::vector<Fraction>& fractions) {
    for (Fraction& x : fractions)
        while (x.length && x.words[x.length - 1] == 0) --x.length;
    Canceller canceller(job, mod, f, fractions);
    std::vector<size_t> left;
    for (size_t i = 0; i < fractions.size(); ++i)
        if (fractions[i].length) left.push_back(i);
    for (const bool certain : {false, true}) {
        canceller.measure(left, certain, certain ? 0.01 : 0.3);
        left = canceller.cancel(left, certain ? 0.01 : 0.6);
    }
    if (!left.empty()) throw std::logic_error("a numerator was not divisible by its own factors");
    return canceller.denominators(0.08);
}

}  // namespace pcurvature
