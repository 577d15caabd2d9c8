"""Forcing as arrays, and its values on the model grid."""
