format: 1
name: threshold
paradigm: threshold
eeg:
  channels: [Cz-M2]
detection: {max_s: 30, alpha: 0.01, smallest_response_nv: 150}
threshold: {highest_db: 90, typical_nv_per_db: 20, no_response_nv: 300, max_s: 400}
conditions:
- name: both
  stimuli:
  - name: right-1k
    ear: right
    level: 80 dB HL
    carrier: {kind: tone, frequency_hz: 1001}
    envelope: {kind: am, rate_hz: 39}
  - name: left-2k
    ear: left
    level: 40 dB HL
    carrier: {kind: tone, frequency_hz: 2001}
    envelope: {kind: am, rate_hz: 43}
