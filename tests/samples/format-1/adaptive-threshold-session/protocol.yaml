format: 1
name: adaptive
paradigm: threshold
eeg:
  channels: [Cz-M2]
detection: {max_s: 20, alpha: 0.01, smallest_response_nv: 150}
conditions:
- name: both
  stimuli:
  - name: right-1k
    ear: right
    level: 90 dB HL
    carrier: {kind: tone, frequency_hz: 1001}
    envelope: {kind: am, rate_hz: 39}
  - name: left-2k
    ear: left
    level: 30 dB HL
    carrier: {kind: tone, frequency_hz: 2001}
    envelope: {kind: am, rate_hz: 43}
threshold: {highest_db: 90, max_s: 70, typical_nv_per_db: 20, no_response_nv: 300}
