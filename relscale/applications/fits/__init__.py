"""Linear fits with the least maximum, or sum, of absolute residuals."""
