"""`SublinearMin` reduced to a section, which both the sublinear and the line family can solve."""
