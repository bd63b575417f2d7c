format: 1
noise_scale: 0.35
response_scale: 8
artefacts: false
thresholds_db_hl:
  right: {1000: 72}
  left: {1000: -5}
