format: 1
name: steady
paradigm: steady
eeg:
  channels: [Cz-M2]
detection: {max_s: 10}
conditions:
- name: both
  stimuli:
  - name: right-1k
    ear: right
    level: 70 dB SPL
    carrier: {kind: tone, frequency_hz: 1001}
    envelope: {kind: am, rate_hz: 85}
  - name: left-2k
    ear: left
    level: 70 dB SPL
    carrier: {kind: tone, frequency_hz: 2001}
    envelope: {kind: am, rate_hz: 91}
