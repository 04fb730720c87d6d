"""Runs the peers of the surrogate benchmark on problems that main.go writes.

    peers.py fit PROBLEM.json    prints the predictions of both peers
    peers.py lasso PROBLEM.json  prints the CPU time and the result of LassoCV
"""
import json
import sys
import time
import warnings

import numpy as np

MOST_TERMS = 2000
MOST_DEGREE = 30


def marginal(ot, law):
    kind = law["dist"]
    if kind == "uniform":
        return ot.Uniform(law["low"], law["high"])
    if kind == "lognormal":
        return ot.LogNormalMuSigma(law["mean"], law["mean"] * law["cov"]).getDistribution()
    if "low" in law:
        return ot.TruncatedNormal(law["mean"], law["std"], law["low"], law["high"])
    return ot.Normal(law["mean"], law["std"])


def chaos(laws, x, y, fresh):
    """Sparse polynomial chaos by LARS, of the degree with the least corrected leave-one-out error."""
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    marginals = [marginal(ot, law) for law in laws]
    joint = getattr(ot, "JointDistribution", None) or ot.ComposedDistribution
    families = [
        ot.HermiteFactory() if law["dist"] == "lognormal" else ot.StandardDistributionPolynomialFactory(m)
        for law, m in zip(laws, marginals)
    ]
    basis = ot.OrthogonalProductPolynomialFactory(families)
    best, least, worse = None, np.inf, 0
    for degree in range(1, MOST_DEGREE + 1):
        terms = basis.getEnumerateFunction().getStrataCumulatedCardinal(degree)
        if terms > MOST_TERMS or worse == 4 or least < 1e-20:
            break
        selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        fit = ot.FunctionalChaosAlgorithm(
            x, y[:, None], joint(marginals), ot.FixedStrategy(basis, terms), ot.LeastSquaresStrategy(selection)
        )
        fit.run()
        result = fit.getResult()
        error = result.getRelativeErrors()[0]
        worse += 1
        if error < least:
            best, least, worse = result, error, 0
    return np.ravel(best.getMetaModel()(fresh))


def process(x, y, fresh):
    """A Gaussian process with a Matern 5/2 kernel and a fitted length scale per input."""
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    centre, scale = x.mean(0), x.std(0)
    best = None
    for length in (0.5, 3.0):
        kernel = ConstantKernel(1.0, (1e-3, 1e6)) * Matern(np.full(x.shape[1], length), (1e-2, 1e4), nu=2.5)
        fit = GaussianProcessRegressor(kernel + WhiteKernel(1e-4, (1e-10, 1.0)), normalize_y=True)
        fit.fit((x - centre) / scale, y)
        if best is None or fit.log_marginal_likelihood_value_ > best.log_marginal_likelihood_value_:
            best = fit
    return best.predict((fresh - centre) / scale)


def fit(problem):
    x, y, fresh = (np.array(problem[key]) for key in ("x", "y", "fresh"))
    return {"chaos": chaos(problem["laws"], x, y, fresh).tolist(), "process": process(x, y, fresh).tolist()}


def lasso(problem):
    from sklearn.linear_model import LassoCV

    a, y = np.array(problem["terms"]).T, np.array(problem["y"])
    top = np.abs((a - a.mean(0)).T @ (y - y.mean())).max() / len(y)
    grid = np.geomspace(top, top * problem["ratio"], problem["count"])
    start = time.process_time()
    result = LassoCV(cv=10, alphas=grid).fit(a, y)
    return {"seconds": time.process_time() - start, "penalty": result.alpha_, "coefficients": result.coef_.tolist()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with open(sys.argv[2], encoding="utf-8") as file:
        json.dump({"fit": fit, "lasso": lasso}[sys.argv[1]](json.load(file)), sys.stdout)
