"""What comes before the gate and after the fits: the clock, the domain, and silence."""
