{format: 1, individual: 4, noise_scale: 0.1, artefacts: false, gap_threshold_ms: 5}
