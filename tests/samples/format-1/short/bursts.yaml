format: 1
name: temporal-integration
paradigm: trials
eeg:
  channels: [Fpz-M2]
trials:
  count: 6
  interval_s: 0.842886
  band_hz: [30, 300]
  reject_uv: 50
  rest_every: 10
  rest_s: 60
repeats: 1
order: shuffled
conditions:
- name: burst
  vary:
    rate: [40]
    carrier:
    - {kind: tone, frequency_hz: 1000}
    duration: [0.05, 0.1, 0.2, 0.8]
  stimuli:
  - name: burst
    ear: right
    level: 80 dB SPL
    carrier: $carrier
    envelope: {kind: am, rate_hz: $rate, depth: 1, phase_deg: 180}
    duration_s: $duration
    ramp_s: 0
- name: control
  last: true
  stimuli:
  - name: burst
    carrier: {kind: silence}
    envelope: {kind: am, rate_hz: 40}
    duration_s: 0.8
analyses:
- {kind: duration}
- {kind: contours}
- {kind: integration}
group:
- {kind: logistic, table: duration, measure: significant, against: duration_ms}
