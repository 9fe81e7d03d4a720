"""The two fast solvers, `leapfrog` and `catchup`, side by side over what they share."""
