# Every device and the listener are simulated. Copy this file and its calibration to change them.
format: 1
name: virtual

audio:
  device: virtual
  host_api: virtual
  sample_rate_hz: 48000
  transducer: er-3a
  calibration: virtual.calibration.yaml

triggers:
  port: virtual

eeg:
  stream: virtual
  trigger_channel: TRIG
  mains_hz: 50

sync: triggers

virtual:
  drift_ppm: 40
  trigger_jitter_ms: 0.3
  stamp_jitter_ms: 1.0
  hum_uv: 10
