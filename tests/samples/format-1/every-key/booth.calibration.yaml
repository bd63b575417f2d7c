format: 1
measured_at: '2026-12-21T03:37:20Z'
operator: A. Tester
instrument: Meter 7
valid_for:
  device: Interface
  host_api: ALSA
  sample_rate_hz: 48000
  channels: {left: 1, right: 2}
  transducer: earphone
coupler: ha-2
noise_floor_dba: 27.5
crosstalk_db: {left: -71.0, right: -73.0}
timing:
  valid_for: triggers through box into TRIG of BoothAmp, at 0.2 s of latency
  acoustic: true
  delay_ms: 3.25
  jitter_ms: 0.12
  drift_ppm: 31.0
  n_sent: 4
  n_lost: 1
  delays_ms: [3.1, 3.25, 3.4]
readings:
- {ear: left, frequency_hz: 125.0, output_dbfs: -20.0, measured_db_spl: 100.5, thd_percent: 0.3}
- {ear: left, frequency_hz: 1000.0, output_dbfs: -20.0, measured_db_spl: 100.9, thd_percent: 0.3}
- {ear: left, frequency_hz: 8000.0, output_dbfs: -20.0, measured_db_spl: 97.9, thd_percent: 0.3}
- {ear: right, frequency_hz: 125.0, output_dbfs: -20.0, measured_db_spl: 100.5, thd_percent: 0.3}
- {ear: right, frequency_hz: 1000.0, output_dbfs: -20.0, measured_db_spl: 100.9, thd_percent: 0.3}
- {ear: right, frequency_hz: 8000.0, output_dbfs: -20.0, measured_db_spl: 97.9, thd_percent: 0.3}
