"""The parts of `stock-synthesis`: its data, parameters, model, fit and report."""
