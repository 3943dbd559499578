"""The distributions of estimators and statistics, from which factors are calibrated."""
