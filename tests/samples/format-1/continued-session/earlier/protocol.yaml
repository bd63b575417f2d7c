format: 1
name: continued
paradigm: steady
eeg:
  channels: [Cz-M2]
detection: {max_s: 20, stop: fixed}
conditions:
- name: both
  stimuli:
  - name: right-1k
    ear: right
    level: 60 dB SPL
    carrier: {kind: tone, frequency_hz: 1001}
    envelope: {kind: am, rate_hz: 39}
  - name: left-2k
    ear: left
    level: 60 dB SPL
    carrier: {kind: tone, frequency_hz: 2001}
    envelope: {kind: am, rate_hz: 43}
