format: 1
name: factorial
paradigm: steady
eeg:
  channels: [Cz-M2]
detection:
  max_s: 6
repeats: 2
order: shuffled
conditions:
  - name: tone
    vary: {carrier: [503, 2003], rate: [40, 83]}
    stimuli:
      - name: probe
        ear: right
        level: 70 dB SPL
        carrier: {kind: tone, frequency_hz: $carrier}
        envelope: {kind: am, rate_hz: $rate, depth: 1.0}
