{format: 1, individual: 3, noise_scale: 0.1, artefacts: false, gap_threshold_ms: 4}
