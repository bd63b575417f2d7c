format: 1
name: descending
paradigm: threshold
eeg:
  channels: [Cz-M2]
detection: {max_s: 20, alpha: 0.001, smallest_response_nv: 200}
conditions:
- name: both
  stimuli:
  - name: right-1k
    ear: right
    level: 50 dB nHL
    carrier: {kind: chirp, frequency_hz: 1000}
    envelope: {kind: repeat, rate_hz: 39}
  - name: left-2k
    ear: left
    level: 50 dB nHL
    carrier: {kind: chirp, frequency_hz: 2000}
    envelope: {kind: repeat, rate_hz: 43}
threshold: {search: descending, highest_db: 50, step_db: 20, correction: ours.yaml}
