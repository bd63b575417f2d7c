format: 1
measured_at: '2026-12-21T03:37:20Z'
operator: ''
instrument: ''
valid_for:
  device: Interface
  host_api: ALSA
  sample_rate_hz: 48000
  channels: {right: 3}
  transducer: b71
coupler: artificial-mastoid
readings:
- {ear: right, frequency_hz: 125.0, output_dbfs: -20.0, measured_db_spl: 110.0}
- {ear: right, frequency_hz: 1000.0, output_dbfs: -20.0, measured_db_spl: 110.4}
- {ear: right, frequency_hz: 8000.0, output_dbfs: -20.0, measured_db_spl: 107.4}
