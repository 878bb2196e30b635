"""From events and time to Q(t), PFD_avg, PFH and the sweeps."""
