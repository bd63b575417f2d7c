{format: 1, individual: 2, noise_scale: 0.1, artefacts: false, gap_threshold_ms: 3}
