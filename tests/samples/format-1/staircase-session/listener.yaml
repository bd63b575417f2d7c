{format: 1, gap_threshold_ms: 3}
