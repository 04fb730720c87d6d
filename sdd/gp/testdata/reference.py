"""Prints the scikit-learn figures that gp_test.go compares with."""
import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor as GP
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

x = np.pi * (2 * (np.arange(1, 1151)[:, None] ** 2 * np.sqrt([2, 3, 5]) % 1) - 1)
y = np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2
for nu in 0.5, 1.5, 2.5:
    fixed = GP(Matern(1, nu=nu), optimizer=None).fit(x[:150], y[:150])
    tuned = GP(ConstantKernel() * Matern([1, 1, 1], nu=nu), normalize_y=True).fit(x[:150], y[:150])
    error = np.sqrt(np.mean((tuned.predict(x[150:]) - y[150:]) ** 2)) / y[150:].std()
    print("{Matern%d2, %.12g, %.4g}," % (2 * nu, fixed.predict(x[150:151])[0], error))
