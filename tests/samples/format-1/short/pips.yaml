format: 1
name: pips
paradigm: trials
eeg:
  channels: [Cz-M2]
trials:
  silence_s: 0.4
  window_s: [-0.1, 0.3]
  band_hz: [1, 30]
conditions:
- name: both
  stimuli:
  - name: pip
    ear: right
    level: 70 dB SPL
    carrier: {kind: tone, frequency_hz: 1000}
    duration_s: 0.05
analyses:
- {kind: peak}
