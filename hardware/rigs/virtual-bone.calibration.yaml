# The virtual vibrator is flat: a full-scale sine gives 150 dB re 1 µN.
format: 1
measured_at: 2026-12-20T00:00:00Z
valid_for:
  device: virtual
  host_api: virtual
  sample_rate_hz: 48000
  channels: {left: 3, right: 4}
  transducer: b71
coupler: artificial-mastoid
readings:
  - {ear: left, frequency_hz: 250, output_dbfs: -50, measured_db_spl: 100}
  - {ear: left, frequency_hz: 8000, output_dbfs: -50, measured_db_spl: 100}
  - {ear: right, frequency_hz: 250, output_dbfs: -50, measured_db_spl: 100}
  - {ear: right, frequency_hz: 8000, output_dbfs: -50, measured_db_spl: 100}
