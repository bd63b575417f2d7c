format: 1
name: loud
paradigm: steady
eeg:
  channels: [Cz-M2]
detection: {max_s: 30, stop: fixed}
conditions:
- name: both
  stimuli:
  - name: right-1k
    ear: right
    level: 100 dB SPL
    carrier: {kind: tone, frequency_hz: 1001}
    envelope: {kind: am, rate_hz: 85}
