format: 1
measured_at: '2026-06-01T09:00:00Z'
operator: ''
instrument: ''
valid_for:
  device: Interface
  host_api: ALSA
  sample_rate_hz: 48000
  channels: {left: 1, right: 2}
  transducer: earphone
coupler: ha-2
readings:
- {ear: left, frequency_hz: 125.0, output_dbfs: -20.0, measured_db_spl: 99.0}
- {ear: left, frequency_hz: 1000.0, output_dbfs: -20.0, measured_db_spl: 99.4}
- {ear: left, frequency_hz: 8000.0, output_dbfs: -20.0, measured_db_spl: 96.4}
- {ear: right, frequency_hz: 125.0, output_dbfs: -20.0, measured_db_spl: 99.0}
- {ear: right, frequency_hz: 1000.0, output_dbfs: -20.0, measured_db_spl: 99.4}
- {ear: right, frequency_hz: 8000.0, output_dbfs: -20.0, measured_db_spl: 96.4}
