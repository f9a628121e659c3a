"""The local regression (A2): the ring buffer, running sums, the fit, and A3 at the edge."""
