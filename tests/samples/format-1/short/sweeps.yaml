format: 1
name: sweep-mtf-tones
paradigm: trials
eeg:
  channels: [Cz-M2]
  sample_rate_hz: 1000
trials:
  count: 4
  interleave: true
  silence_s: [1, 1.5]
  band_hz: [1, 100]
  reject_uv: 1000
conditions:
- name: pip
  first: true
  count: 12
  window_s: [-0.1, 0.4]
  band_hz: [1, 30]
  stimuli:
  - name: pip
    ear: both
    level: 70 dB SPL
    carrier: {kind: tone, frequency_hz: 1000}
    duration_s: 0.05
- name: sweep
  vary:
    carrier: [1000]
    direction:
    - {label: up, kind: sweep, rate_hz: 2.66, to_hz: 60.14, depth: 0.95}
    - {label: down, kind: sweep, rate_hz: 89.29, to_hz: 3, depth: 0.95}
  stimuli:
  - name: am
    ear: both
    level: 70 dB SPL
    carrier: {kind: tone, frequency_hz: $carrier}
    envelope: $direction
    duration_s: 11
    ramp_s: 0.015
- name: constant
  count: 2
  vary:
    rate: [37]
  stimuli:
  - name: am
    ear: both
    level: 70 dB SPL
    carrier: {kind: tone, frequency_hz: 707}
    envelope: {kind: am, rate_hz: $rate, depth: 0.95}
    duration_s: 11
    ramp_s: 0.015
analyses:
- kind: transfer
  conditions: [sweep-*, constant-*]
  channels: all
  clean: {references: auto}
- kind: peak
  name: pips
  conditions: [pip]
  channels: all
  clean: {references: auto}
  search_s: [0.07, 0.15]
  sign: negative
