{format: 1, noise_scale: 0.2, artefacts: false}
