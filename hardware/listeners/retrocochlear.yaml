# An adult with normal thresholds, whose right ear's I-V interval is 0.9 ms too long.
format: 1
interwave_delay_ms: {right: 0.9}
