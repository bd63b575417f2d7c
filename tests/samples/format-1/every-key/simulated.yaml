format: 1
name: simulated
audio:
  device: virtual
  host_api: virtual
  transducer: er-3a
  calibration: ../shipped/hardware/rigs/virtual.calibration.yaml
triggers: {port: virtual}
eeg: {stream: virtual, trigger_channel: TRIG, mains_hz: 50, sample_rate_hz: 500}
virtual:
  drift_ppm: -30
  trigger_jitter_ms: 0.2
  stamp_jitter_ms: 0.5
  hum_uv: 5
  delay_ms: 1
  channels: 8
  surroundings_uv: 1
  artefact_uv: 0.01
  earphone_db: {left: {500: 0, 4000: -2}}
