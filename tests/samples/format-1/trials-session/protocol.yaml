format: 1
name: test
paradigm: trials
eeg:
  channels: [Cz-M2]
detection: {max_s: 30}
conditions:
- name: both
  stimuli:
  - name: pip
    ear: right
    level: 70 dB SPL
    carrier: {kind: wav, file: pip.wav}
trials:
  count: 16
  silence_s: 0.4
  window_s: [-0.1, 0.3]
  band_hz: [1, 30]
  polarity: alternating
analyses:
- {kind: peak}
