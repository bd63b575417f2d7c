format: 1
name: chord
paradigm: trials
eeg: {channels: [Cz-M2]}
trials: {count: 20, interval_s: 0.3, band_hz: [20, 100]}
conditions:
  - name: octave
    stimuli:
      - name: octave
        ear: right
        level: 70 dB SPL
        carrier: {kind: octave, root_hz: 1000}
        envelope: {kind: peaked, rate_hz: 40}
        duration_s: 0.2
analyses:
  - {kind: rms, from_s: 0.05}
