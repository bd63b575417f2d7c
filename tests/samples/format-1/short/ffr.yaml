format: 1
name: ffr-duration
paradigm: trials
eeg:
  channels: [Cz-M2]
  sample_rate_hz: 20000
trials:
  count: 20
  interleave: true
  polarity: alternating
  silence_s: [0.2, 0.25]
  window_s: [-0.04, 0.25]
  band_hz: [80, 3000]
  reject_uv: 30
conditions:
- name: a
  vary:
    duration: [0.1]
  stimuli:
  - name: vowel
    ear: both
    level: 75 dB SPL
    carrier:
      kind: vowel
      f0_hz: 110
      harmonics: 15
      formants_hz: [770, 1320]
      bandwidths_hz: [90, 110]
    duration_s: $duration
    ramp_s: 0.005
- name: clamped
  clamped: true
  count: 20
  stimuli:
  - name: vowel
    ear: both
    level: 75 dB SPL
    carrier:
      kind: vowel
      f0_hz: 110
      harmonics: 15
      formants_hz: [770, 1320]
      bandwidths_hz: [90, 110]
    duration_s: 0.175
    ramp_s: 0.005
analyses:
- {kind: ffr, fir_ms: 40}
- kind: peak
  name: p1
  conditions: [a-*]
  window_s: [-0.2, 0.35]
  band_hz: [1, 30]
  reject_uv: 50
  search_s: [0.04, 0.1]
group: []
