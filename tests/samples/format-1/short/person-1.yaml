{format: 1, individual: 1, noise_scale: 0.1, artefacts: false, gap_threshold_ms: 2}
