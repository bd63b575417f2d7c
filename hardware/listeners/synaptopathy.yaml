# An adult with normal thresholds and half the synapses: a small wave I, and little envelope following.
format: 1
synaptopathy: 0.5
