format: 1
name: booth
audio:
  device: Interface
  host_api: ALSA
  sample_rate_hz: 48000
  channels: {left: 1, right: 2}
  transducer: earphone.yaml
  calibration: booth.calibration.yaml
  ceiling_db_spl: 105
  peak_ceiling_db_spl: 120
  dose_limit_percent: 50
  nhl_table: norms.yaml
  sync_channel: 4
  sync_level_dbfs: -25
  latency_s: 0.2
triggers: {box: box.yaml, port: COM3, baud: 57600, pulse_ms: 8}
eeg:
  stream: BoothAmp
  source_id: amp-1
  trigger_channel: TRIG
  marker_stream: BoothMarkers
  mains_hz: 60
  sample_rate_hz: 1000
  true_rate_hz: 1000.4
  labels: [Cz, M1, M2, TRIG]
  unit: uV
  uv_per_count: 0.5
sync: triggers
fault_wait_s: 10
marker_outlet: Sounds
