format: 1
name: foreign
paradigm: trials
eeg: {channels: [Cz-M2]}
trials: {interval_s: 1, band_hz: [10, 100]}
conditions:
  - name: burst
    stimuli:
      - name: burst
        ear: right
        level: 60 dB SPL
        carrier: {kind: tone, frequency_hz: 1001}
        envelope: {kind: am, rate_hz: 40}
        duration_s: 0.5
analyses:
  - {kind: latency}
