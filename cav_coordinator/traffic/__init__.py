"""Observations, tracks on routes, and the prediction of humans."""
