# It needs the rig's norms and a correction table of its own.
format: 1
name: search
paradigm: threshold
eeg: {channels: [Cz-M2]}
threshold: {highest_db: 50, correction: correction.yaml}
conditions:
  - name: search
    stimuli:
      - name: right-1k
        ear: right
        level: 30 dB nHL
        carrier: {kind: chirp, frequency_hz: 1000}
        envelope: {kind: repeat, rate_hz: 85}
