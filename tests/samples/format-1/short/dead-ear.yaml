format: 1
thresholds_db_hl:
  right: {'1000': 120}
  left: {'1000': 5}
noise_scale: 0.4
response_scale: 8
artefacts: false
