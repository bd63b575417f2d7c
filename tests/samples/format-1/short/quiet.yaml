{format: 1, noise_scale: 0.2, response_scale: 4, artefacts: false}
